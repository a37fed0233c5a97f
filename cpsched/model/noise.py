"""How far a day's times stray from the stated ones."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, PlainSerializer

from cpsched.model.base import Frozen
from cpsched.model.parsing.defaults import split_share
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.spelling import given_only, json_number, parse_cost


def _share(given: Any) -> Decimal:
    number, is_percent = split_share(given)
    share = parse_cost(number) / (100 if is_percent else 1)
    if share > 1:
        raise Fault(f"{quoted(given)} is more than 100%", "give a share, as 15% or 0.15")
    return share


Share = Annotated[Decimal, BeforeValidator(_share), PlainSerializer(json_number, when_used="json")]


class Noise(Frozen):
    """Standard deviations, as shares: of one drive, of one unloading, and of a crew's pace over a
    whole pour."""

    drive: Share = Decimal("0.15")
    unload: Share = Decimal("0.2")
    crew: Share = Decimal("0.35")

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given_only(given, cls)

    @property
    def is_zero(self) -> bool:
        return not (self.drive or self.unload or self.crew)


def parse_noise(given: Any) -> Noise | Literal["none"] | None:
    if given is None:
        return None
    if isinstance(given, str) and given.strip().lower() == "none":
        return "none"
    if not isinstance(given, dict | Noise):
        remedy = "write it as {drive: 15%, unload: 20%, crew: 35%}, or none"
        raise Fault(f"{quoted(given)} does not say which times vary", remedy)
    return Noise.model_validate(given)
