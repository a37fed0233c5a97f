"""Tables of tickets."""

import datetime as dt

import jsonschema
import pytest
import xlsxwriter
import yaml

from cpsched import InputError, load, load_plan, load_tickets, replan, save_scenario, schema
from tests.support.live_days import CASES, DAY, MORNING, changed

TIMES = {"start": 398, "depart": 409, "deliver": 429, "pour": 432, "leave": 464, "back": 481}
USUAL = "Ticket No,Order,Truck,Qty,Loading,To Job,On Job,Pouring,Washing,At Plant"
SHORT = "order,truck,start,depart\n"


@pytest.fixture
def read(tmp_path):
    def reading(text, scenario=DAY, **options):
        (tmp_path / "t.csv").write_text(text)
        return load_tickets(tmp_path / "t.csv", scenario, on_note=reading.notes.append, **options)

    reading.notes = []
    return reading


@pytest.mark.parametrize(
    "text",
    [
        f"{USUAL}\n1001,slab,N1,7.5,6:38,6:49,7:09,7:12,7:44,8:01",
        f"Tickets\n\n{USUAL.replace(',', ';')}\n1001.0;SLAB;n1;7,5;6h38;6h49;7h09;7h12;7h44;8h01",
        f"{USUAL}\n1001,slab,N1,7.5 m3,6:38 AM,6:49 AM,7:09 AM,7:12 AM,7:44 AM,8:01\nTotal,,,7.5",
        f"{USUAL},To Plant\n1001,slab,N1,7.5,6:38,6:49,7:09,7:12,7:40,8:01,7:44",
        f"{USUAL},Date\n1001,slab,N1,7.5,6:38,6:49,7:09,7:12,7:44,8:01,2026-04-13",
        f"{USUAL}\n1001,slab,N1,7.5,398,409,429,432,464,481",
    ],
)
def test_a_ticket_is_read_however_it_was_typed(read, text):
    (ticket,) = read(text)
    assert (ticket.ticket, ticket.order, ticket.vehicle) == ("1001", "slab", "N1")
    assert (ticket.quantity, ticket.times()) == (7.5, TIMES)


def test_a_workbook_with_time_cells_and_its_own_headers(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Site", "Rig", "Made"])
        sheet.write_row(1, 0, ["slab", "N1"])
        sheet.write_datetime(1, 2, dt.time(6, 38), book.add_format({"num_format": "h:mm"}))
    columns = {"order": "Site", "vehicle": "Rig", "start": "Made"}
    (ticket,) = load_tickets(tmp_path / "t.xlsx", DAY, columns=columns)
    assert (ticket.order, ticket.vehicle, ticket.start) == ("slab", "N1", 398)


def test_a_trip_may_run_over_midnight(read):
    night = changed(slab={"requested": "23:55"})
    tickets = read(f"{SHORT}slab,N1,23:50,0:02\nslab,N2,0:10,0:20", night)
    assert [(x.start, x.depart) for x in tickets] == [(1430, 1442), (1450, 1460)]


def test_other_days_and_rows_not_yet_batched_are_left_out_with_a_note(read):
    dated = DAY.model_copy(update={"date": dt.date(2026, 4, 13)})
    rows = ["old,N1,6:00,2026-04-12", "slab,N1,6:38,2026-04-13", "slab,N2,,2026-04-13"]
    assert [x.start for x in read("\n".join(["order,truck,start,date", *rows]), dated)] == [398]
    notes = " ".join(read.notes)
    assert "other days were left out: 2026-04-12" in notes and "having no time: row 4" in notes


def test_with_no_time_after_start_the_steps_are_not_awaited(read):
    assert read("order,truck,start\nslab,N1,6:38")[0].tracked is False
    assert read(f"{SHORT}slab,N1,6:38,")[0].tracked is None


def test_statuses(read):
    rows = [f"slab,N1,6:38,{word}" for word in ("On Job", "", "Voided", "REFUSED")]
    tickets = read("\n".join(["order,truck,start,status", *rows]))
    assert [ticket.status for ticket in tickets] == ["ok", "ok", "void", "rejected"]


def test_tickets_have_the_words_of_an_order_book(read):
    rows = "1,Cancelado,8,slab,N1,7:30:13 AM\n2,Terminado,8,slab,N2,7:42:13 AM"
    tickets = read(f"Remisión,Estatus,Volumen,Pedido,Camion,Hora Carga\n{rows}")
    assert [(x.ticket, x.status) for x in tickets] == [("1", "void"), ("2", "ok")]
    tickets = read("order,truck,start,Void\nslab,N1,6:38,Y\nslab,N2,6:58,")
    assert [x.status for x in tickets] == ["void", "ok"]


def test_null_is_a_step_that_is_still_to_come(read):
    (ticket,) = read(f"{USUAL}\n1,slab,N1,8,6:38,6:49,NULL,NULL,NULL,NULL")
    assert ticket.times() == {"start": 398, "depart": 409}


SETTINGS = """\
plant: {capacity: 1, vehicles: [N1, Č2]}
orders: [{id: slab, requested: "13:00", manufacture: 10, outbound: 20, unload: 15}]
unit: m3
tickets:
  encoding: windows-1250
  columns: {start: Made, quantity: {missing: [NULL], scale: 0.5}}
  where: {Depot: North}
  statuses: {Zrušeno: void}
"""


def test_the_scenario_says_how_to_read_tickets_and_keeps_that_when_saved(tmp_path):
    (path := tmp_path / "day.yaml").write_text(SETTINGS, "utf-8")
    jsonschema.validate(yaml.safe_load(SETTINGS), schema("scenario"))
    rows = ["slab,Č2,12:30,16,North,", "slab,N1,12:40,NULL,North,Zrušeno", "x,y,z,?,South,?"]
    text = "\n".join(["order,truck,Made,Qty (yd3),Depot,Status", *rows])
    (tmp_path / "t.csv").write_text(text, "cp1250")
    for name in ("saved.yaml", "saved.json"):
        save_scenario(load(path), tmp_path / name)
        tickets = load_tickets(tmp_path / "t.csv", load(tmp_path / name))
        found = [(x.vehicle, x.start, x.quantity, x.status) for x in tickets]
        assert found == [("Č2", 750, 8, "ok"), ("N1", 760, None, "void")]


def test_a_mistake_under_tickets_is_found_with_the_scenario(tmp_path):
    (path := tmp_path / "day.yaml").write_text(SETTINGS.replace("void", "viod"), "utf-8")
    with pytest.raises(InputError, match=r"yaml:8: tickets.statuses.Zrušeno.*did you mean 'void'"):
        load(path)


def test_tickets_in_another_unit_than_the_orders_are_refused(read):
    with pytest.raises(InputError, match=r"is in yd³, .* under `tickets` .*scale: 0.7646"):
        read("order,truck,start,Qty (yd3)\nslab,N1,6:38,10", DAY.model_copy(update={"unit": "m³"}))


def test_an_afternoon_without_pm_is_refused(read):
    afternoon = changed(slab={"requested": "13:30"})
    with pytest.raises(InputError, match="1:05 is far from its order"):
        read(f"{SHORT}slab,N1,1:05,1:15", afternoon)
    assert read(f"{SHORT}slab,N1,1:05 pm,1:15 pm", afternoon)[0].start == 785


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{SHORT}slab,N1,638,649", "2: row 2, column C (start): '638' is ambiguous"),
        (f"{SHORT}slab,N1,10,6:49", "column C (start): '10' could be 10:00 or 0:10"),
        (f"{SHORT}slab,N1,12:55,1:05", "column D (depart): 1:05 is before start, 12:55"),
        ("order,truck,start,status\nslab,N1,6:38,held", "'held' is not a known status"),
        ("order,start\nslab,6:38", "no column for vehicle among order, start; name one"),
        ("order,truck\nslab,N1", "no column for start"),
        (f"{SHORT}slab,,6:38,", "t.csv:2: vehicle: is missing"),
        ("ticket,order,truck,start\n1,slab,N1,6:38\n1,slab,N2,6:58", "t.csv:3: ticket 1: ticket 1"),
    ],
)
def test_what_cannot_be_read_or_be_true_is_located(read, text, said):
    with pytest.raises(InputError) as raised:
        replan(DAY, MORNING, "14:00", tickets=read(text))
    assert said in str(raised.value)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("shed,N2,6:50,", "shed/N2/6:50 is for shed, which is not among the orders"),
        ("wall,N1,6:45,", "could not be back from ticket slab/N1/6:38"),
    ],
)
def test_an_unknown_order_or_an_overlap_is_an_alert_for_that_row(read, row, said):
    plan = replan(DAY, MORNING, "14:00", tickets=read(f"{SHORT}slab,N1,6:38,6:49\n{row}"))
    [alert] = [each for each in plan.alerts if each.kind == "ticket"]
    assert [alert.order, alert.vehicle] == row.split(",")[:2] and said in alert.message
    assert "slab/N1/6:38" in {load.ticket for load in plan.loads}


def test_a_table_given_as_the_plan_says_that_its_times_are_dropped():
    notes = []
    load_plan(CASES / "tickets.csv", DAY, on_note=notes.append)
    assert "only the arrivals were read" in notes[0] and "--tickets" in notes[0]


def test_what_was_brought_back_is_read(read):
    rows = "slab,N1,8,6:38,1.5\nslab,N2,8,6:58,\nslab,N3,8,7:18,0"
    tickets = read(f"Order,Truck,Qty,Loading,Returned\n{rows}")
    assert [ticket.returned for ticket in tickets] == [1.5, None, 0]
    with pytest.raises(InputError, match="more than the 8 batched"):
        read("Order,Truck,Qty,Loading,Returned\nslab,N1,8,6:38,9")
