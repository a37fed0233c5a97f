"""What a truck's day costs, by its length. The length includes the pre-trip."""

from decimal import Decimal

from cpsched.model.money import exactly
from cpsched.model.vehicle import Truck


def paid_minutes(truck: Truck, length: int) -> int:
    """The minutes that are paid for, overtime included."""
    return max(length, truck.min_paid)


def overtime_minutes(truck: Truck, length: int) -> int:
    return max(0, length - truck.overtime.after) if truck.overtime else 0


def shift_cost(truck: Truck, length: int, transfer_minutes: int) -> Decimal:
    """What one shift costs in which the truck works."""
    overtime = overtime_minutes(truck, length)
    with exactly():
        pay = truck.time_cost * (paid_minutes(truck, length) - overtime)
        pay += truck.overtime.time_cost * overtime if truck.overtime else 0
        return truck.cost + pay + truck.transfer_cost * transfer_minutes
