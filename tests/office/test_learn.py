"""Learning from past days, and planning with what was learned."""

import json
from decimal import Decimal

import pytest

import cpsched
from benchmarks.habits import CUSTOMERS, HABITS, Producer
from cpsched.office.learn import learn_from
from cpsched.office.samples import samples_of, samples_of_state


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    return Producer().export(tmp_path_factory.mktemp("past"), range(20))


@pytest.fixture(scope="module")
def learning(exports):
    return cpsched.learn(exports[0], tickets=[exports[2]])


@pytest.fixture(scope="module")
def plain_days():
    producer = Producer(seed=1, habits={}, traffic={}, crew="0.35")
    return [producer.played(day) for day in range(20)]


def test_each_habit_and_the_rush_hour_are_recovered_within_a_tenth(learning):
    learned = learning.learned
    assert {x.customer: float(x.factor) for x in learned.pace} == pytest.approx(HABITS, rel=0.1)
    assert min(x.loads for x in learned.pace) >= 30 and len(CUSTOMERS) > len(HABITS)
    assert {x.hours: float(x.factor) for x in learned.traffic} == pytest.approx(
        {"7:00-9:00": 1.4}, rel=0.1
    )
    assert (learned.drives, learned.loading, learned.washing) == ((), (), ())
    assert float(learned.noise.crew) == pytest.approx(0.1, abs=0.04)


def test_it_says_what_it_found_and_its_error_on_the_latest_days(learning):
    assert any(
        x.startswith("Customer 9 orders 30 m³/h and places 16, over") for x in learning.findings
    )
    assert (learning.days, learning.held_out) == (20, 5)
    used = {x.step: x.learned < x.stated for x in learning.trials if x.is_used}
    assert used == {"unloading": True, "driving": True}


def test_nothing_is_invented_where_there_is_no_habit(plain_days):
    learning = learn_from(map(samples_of_state, plain_days))
    assert learning.learned.is_empty and len(learning.trials) == 4
    assert learning.findings == ("Nothing beat the stated figures.",)


def restated(days, change):
    """The days' samples, as if each order had been stated with those changes."""
    for number, day in enumerate(days):
        orders = tuple(x.model_copy(update=change(number, x)) for x in day.base.orders)
        yield samples_of(day.base.model_copy(update={"orders": orders}), day.tickets.values())


def test_work_places_loading_and_washing_are_learned(plain_days):
    def understated(_, order):
        is_far = order.customer in ("1", "2")
        return {
            "rate": order.rate * (Decimal("1.6") if order.work == "wall" else 1),
            "zone": "Hills" if is_far else "Town",
            "outbound": round(order.outbound / (1.5 if is_far else 1)),
            "manufacture": 4,
            "wash": 1,
        }

    learned = learn_from(restated(plain_days, understated)).learned
    assert {x.work: float(x.factor) for x in learned.pace} == pytest.approx({"wall": 1.6}, rel=0.1)
    assert {x.place: float(x.factor) for x in learned.drives} == pytest.approx(
        {"Hills": 1.5}, rel=0.1
    )
    assert [(x.plant, x.minutes) for x in learned.loading] == [("Mill", 6)]
    assert learned.washing[0].minutes == pytest.approx(8, abs=1)


def test_a_habit_that_has_ended_does_not_beat_the_stated_figure(plain_days):
    learning = learn_from(restated(plain_days, lambda day, x: {"rate": x.rate * (1 + (day < 15))}))
    trial = learning.trials[0]
    assert (trial.step, trial.is_used, learning.learned.pace) == ("unloading", False, ())
    assert trial.learned > trial.stated


def test_one_odd_pour_makes_no_habit(plain_days):
    def once(day, order):
        return {"customer": "new", "rate": order.rate * 3} if (day, order.id) == (3, "1") else {}

    assert learn_from(restated(plain_days, once)).learned.pace == ()


def test_bad_rows_are_located_and_impossible_times_are_counted(cli, exports, tmp_path):
    header, *rows = (line.split(",") for line in exports[2].read_text().splitlines())
    rows[0][7] = "soon"
    rows[1][6:8] = rows[1][7], rows[1][6]
    rows[2][2] = "lost"
    rows[3][9] = rows[3][8]
    rows.append(rows[4])
    halves = tmp_path / "a.csv", tmp_path / "b.csv"
    for path, own in zip(halves, (rows[:400], rows[400:]), strict=True):
        path.write_text("\n".join(map(",".join, [header, *own])))
    result = cli("learn", exports[0], "--tickets", *halves, "--json")
    assert json.loads(result.stdout)["set_aside"] == {
        "rows with times out of order, a bad cell or an unknown order": 3,
        "impossible unloading times": 1,
        "tickets that are given twice": 1,
    }
    for line, column in ((2, "H (On job)"), (3, "H (On job)"), (4, "C (Order)")):
        assert f"a.csv:{line}: row {line}, column {column}" in result.stderr


def test_a_table_that_is_mostly_bad_is_refused(cli, exports, tmp_path):
    (tmp_path / "t.csv").write_text(exports[2].read_text().replace("2027-", "2026-"))
    result = cli("learn", exports[0], "--tickets", tmp_path / "t.csv")
    assert result.exit_code == 2 and "is not an order of 2026-03-01" in result.output


def test_a_scenario_takes_the_file_that_the_command_writes(cli, exports, learning):
    path = exports[0].with_name("taught.yaml")
    path.write_text(exports[0].read_text() + "learned: learned.yaml\n")
    for _ in range(2):
        words = "learn", path, "--tickets", exports[2], "-o", path.with_name("learned.yaml")
        assert cli(*words).exit_code == 0
    day = cpsched.load(path, date="2027-03-02")
    assert day.learned == learning.learned
    for name in ("again.yaml", "again.json"):
        cpsched.save_scenario(day, path.with_name(name))
        assert cpsched.load(path.with_name(name)) == day
    assert cli("learn", path, "--tickets", exports[2], "-o", path).exit_code == 2
