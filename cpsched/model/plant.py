"""A plant: its bays, its fleet and its hours."""

from typing import Annotated

from pydantic import Field

from cpsched.model.base import Frozen
from cpsched.model.spelling import PlantTime


class Plant(Frozen):
    """Where loads are made. `Daily` hours repeat; hours in minutes happen once."""

    id: str = "plant"
    capacity: int = Field(ge=0)
    vehicles: Annotated[int, Field(ge=0)] | tuple[str, ...]
    opens: PlantTime | None = None
    closes: PlantTime | None = None
    closed: tuple[tuple[PlantTime, PlantTime], ...] = ()

    @property
    def fleet_size(self) -> int:
        return self.vehicles if isinstance(self.vehicles, int) else len(self.vehicles)

    @property
    def vehicle_names(self) -> tuple[str, ...]:
        if isinstance(self.vehicles, int):
            return tuple(str(number + 1) for number in range(self.vehicles))
        return self.vehicles
