"""An export of several days, in which each day numbers its orders from 1."""

import pytest

from cpsched import Scenario, load_tickets


@pytest.mark.parametrize(
    ("order", "stamp", "is_taken"),
    [
        ({"requested": "6:00"}, "2027-04-12 19:00", False),
        ({"requested": "0:20"}, "2027-04-12 23:45", True),
        ({"requested": "18:00"}, "2027-04-14 05:30", False),
        ({"requested": "23:00"}, "2027-04-14 01:30", True),
        ({"requested": "16:00", "quantity": 400}, "2027-04-14 05:30", True),
    ],
)
def test_a_ticket_of_another_date_counts_only_if_its_order_could_be_pouring(
    tmp_path, order, stamp, is_taken
):
    day = Scenario(
        date="2027-04-13",
        plant={"capacity": 1, "vehicles": [{"id": "T1", "size": 8}]},
        defaults={"manufacture": 5, "outbound": 20, "unload": 15, "quantity": 8},
        orders=[{"id": "1", **order}],
    )
    (path := tmp_path / "tickets.csv").write_text(f"Ticket,Order,Truck,Start\n7,1,T1,{stamp}\n")
    assert len(load_tickets(path, day, on_note=lambda _: None)) == is_taken
