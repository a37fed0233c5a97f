"""A simulation as one page."""

from cpsched.dispatch.simulate.results import Simulation
from cpsched.views import simulation as words
from cpsched.views.page.document import Card, render

_CHARTED = ("value", "late_minutes", "gap_minutes", "gaps", "too_old", "paid_hours")


def simulation_page(simulation: Simulation) -> str:
    policies = [
        {
            "title": words.TITLES[each.policy],
            "days": [x.model_dump(mode="json") for x in simulation.days if x.policy == each.policy],
        }
        for each in simulation.policies
    ]
    return render(
        "simulation.html",
        title=simulation.name or "Simulation",
        setting=words.setting(simulation),
        is_complete=simulation.complete,
        cards=[
            Card(words.TITLES[x.policy].capitalize(), words.figure(x.value.mean), "mean value")
            for x in simulation.policies
        ],
        findings=words.findings(simulation),
        charts={name: words.FIGURES[name].capitalize() for name in _CHARTED},
        policy_rows=words.policy_rows(simulation),
        risk_title=words.risk_title(simulation),
        risk_rows=words.risk_rows(simulation),
        data={"policies": policies},
    )
