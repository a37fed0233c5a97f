"""Closing the server's days, and learning from them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cpsched.files.scenario_writing import scenario_json
from cpsched.model.learned import Learned
from cpsched.service.settings import Settings
from cpsched.service.store.records import PackedPlan, SavedDay, SavedScenario
from cpsched.service.tasks.scenarios import own_document
from cpsched.service.tasks.snapshot import first_state, parsed, unpacked

if TYPE_CHECKING:
    from cpsched.model.live.state import State
    from cpsched.office.closing import Closing
    from cpsched.office.learning import Learning
    from cpsched.office.samples import Samples


def _state(day: SavedDay) -> "State":
    """It is folded afresh, so that a worker forgets none of the days that are running."""
    return first_state(day.saved, None).after(parsed(day.log), trusted=True)


def closed_day(day: SavedDay, morning: PackedPlan | None) -> "Closing":
    from cpsched.office.close import close

    state = _state(day)
    planned = unpacked(morning.body) if morning else None
    if morning and planned:
        planned = planned.model_copy(update={"log": state.log[: morning.revision]})
    has_facts = planned and any(load.ticket for load in planned.loads)
    return close(state, planned=None if has_facts else planned)


def closing_file(closings: Sequence["Closing"], suffix: str) -> bytes:
    """The file that `--output` writes."""
    from cpsched.office.sums import closed_together
    from cpsched.views.closing import WRITERS

    content = WRITERS[f".{suffix}"](closed_together(closings))
    return content.encode(errors="replace") if isinstance(content, str) else content


def day_samples(day: SavedDay) -> "Samples":
    from cpsched.office.samples import samples_of_state

    return samples_of_state(_state(day))


def learning_from(samples: Sequence["Samples"]) -> "Learning":
    from cpsched.office.learn import learn_from

    return learn_from(samples)


def learning_state(settings: Settings) -> str:
    """`off` or `given` where the server's scenario has a `learned` of its own, and else `on`."""
    given = own_document(settings).data.get("learned") if settings.has_scenario else None
    if given in (None, ""):
        return "on"
    return "off" if isinstance(given, str) and given.strip().lower() == "none" else "given"


def with_learned(saved: SavedScenario, learned: Learned, osrm: str | None) -> SavedScenario:
    """A scenario that has a `learned` of its own, or that has exact times, stays as it is."""
    scenario = first_state(saved, osrm).base
    if scenario.learned is not None or (scenario.noise is not None and not scenario.stated_noise):
        return saved
    plants = {plant.id for plant in scenario.plants}
    own = {
        key: tuple(x for x in getattr(learned, key) if x.plant is None or x.plant in plants)
        for key in ("drives", "loading", "washing")
    }
    taught = scenario.model_copy(update={"learned": learned.model_copy(update=own)})
    return saved._replace(scenario=scenario_json(taught))
