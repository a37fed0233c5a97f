"""Which programme a scenario gets."""

from cpsched.model.errors import Problem
from cpsched.model.scenario import Scenario
from cpsched.solvers.ilp.like_trucks import LikeTruckProgramme
from cpsched.solvers.ilp.programme import Programme
from cpsched.solvers.ilp.real_fleets import RealFleetProgramme
from cpsched.solvers.interface import Control
from cpsched.solvers.reference import UnsupportedError, beyond_the_paper


def programme_for(scenario: Scenario, control: Control) -> Programme:
    """The paper's programme where it is enough, since it is much the smaller."""
    if any(
        len(x.breaks) > 1 or any(rule.within for rule in x.breaks) for x in scenario.truck_kinds
    ):
        message = "the integer programme takes only one break, with an earliest and a latest"
        raise UnsupportedError(Problem(message, "solve with --solver cpsat", field="break"))
    kind = RealFleetProgramme if beyond_the_paper(scenario) else LikeTruckProgramme
    return kind(scenario, control)
