"""Exact money and quantities."""

from contextlib import AbstractContextManager
from decimal import Context, Decimal, localcontext

_WIDE = Context(prec=200)


def exactly() -> AbstractContextManager[Context]:
    """A context in which sums and products of amounts are never rounded."""
    return localcontext(_WIDE)


def plain(amount: Decimal | int) -> str:
    """An amount for people: thousands marked, no exponent and no trailing zeros."""
    return f"{Decimal(amount).normalize(_WIDE):,f}"


def is_rounding(rest: Decimal | int, load: Decimal | int) -> bool:
    """Whether what a load leaves of an order is under 1% of that load, so that no truck goes."""
    with exactly():
        return 100 * rest < load


def loads_for(quantity: Decimal | int, size: Decimal | int) -> int:
    """The loads of that size that the quantity needs, with none for what is rounding."""
    count = divide_up(quantity, size)
    with exactly():
        return count - (count > 1 and is_rounding(quantity - (count - 1) * size, size))


def divide_up(amount: Decimal | int, divisor: Decimal | int) -> int:
    """Amount ÷ divisor, rounded up exactly."""
    top, bottom = amount.as_integer_ratio()
    divisor_top, divisor_bottom = divisor.as_integer_ratio()
    return -(-top * divisor_bottom // (bottom * divisor_top))
