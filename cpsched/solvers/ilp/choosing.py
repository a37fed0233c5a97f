"""Which programme a scenario gets."""

from cpsched.model.scenario import Scenario
from cpsched.solvers.ilp.like_trucks import LikeTruckProgramme
from cpsched.solvers.ilp.programme import Programme
from cpsched.solvers.ilp.real_fleets import RealFleetProgramme
from cpsched.solvers.interface import Control
from cpsched.solvers.reference import beyond_the_paper


def programme_for(scenario: Scenario, control: Control) -> Programme:
    """The paper's programme where it is enough, since it is much the smaller."""
    kind = RealFleetProgramme if beyond_the_paper(scenario) else LikeTruckProgramme
    return kind(scenario, control)
