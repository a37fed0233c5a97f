"""Scenarios in YAML and JSON."""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cpsched import InputError, Scenario, check, load, load_plan, save_scenario
from cpsched.files.plans import json_text
from cpsched.files.scenarios import read_order, read_time, source_files
from cpsched.model.parsing import limits
from tests.support.tiny import tiny_scenario

FORMAT_1 = Path(__file__).with_name("format1")
HEAD = "plant: {capacity: 1, vehicles: 2}\ndefaults: {manufacture: 5, outbound: 9, unload: 5}\n"
DAY = HEAD + "orders:\n- {id: Café, requested: 8:30}\n"


@pytest.fixture
def read(tmp_path):
    def read(content, name="day.yaml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load(tmp_path / name)

    return read


def problems(read, *arguments):
    with pytest.raises(InputError) as caught:
        read(*arguments)
    return caught.value.problems


def test_ids_stay_as_typed_and_durations_are_not_octal(read):
    ids = ["010", "NO", "1.10", "1e3", "12:30", "NULL", "2026-03-04"]
    orders = "".join(f"- {{id: {name}, requested: 8:30, wash: 010}}\n" for name in ids)
    scenario = read(f"{HEAD}orders:\n{orders}")
    assert [order.id for order in scenario.orders] == ids
    assert {(order.requested, order.wash) for order in scenario.orders} == {(510, 10)}


def test_anchors_and_merges_work(read):
    orders = "orders:\n- &a {id: a, requested: 1, wash: 7}\n- {id: b, <<: *a, requested: 2}"
    second = read(HEAD + orders).orders[1]
    assert (second.id, second.requested, second.wash) == ("b", 2, 7)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_any_encoding_and_line_end(read, encoding, end):
    assert read(DAY.replace("\n", end).encode(encoding)).orders[0].id == "Café"


def test_all_errors_come_at_once_with_file_line_field_and_remedy(read):
    text = """\
plant: {capacity: one, vehicles: 2}
defaults: {manufacture: 5, outbound: 9, unlod: 5}
orders:
  - id: a
    requested: 0730
    value: .nan
  - {id: a, requested: 8:30, quantity: 7,5, loads: 1}
  - {requested: 9:00}
"""
    found = problems(read, text)
    assert [(problem.line, problem.field) for problem in found] == [
        (1, "plant.capacity"),
        (2, "defaults.unlod"),
        (5, "orders[a].requested"),
        (6, "orders[a].value"),
        (7, "orders[a].5"),
        (7, "orders[a].id"),
        (8, "orders[#3].id"),
    ]
    assert all(problem.file.endswith("day.yaml") and problem.remedy for problem in found)


@pytest.mark.parametrize(
    ("text", "name", "line", "words"),
    [
        (DAY + "- {id: b, requested: 1, id: c}", "a.yaml", 5, "given twice"),
        (DAY + "name: a\nname: b", "a.yaml", 6, "first on line 5"),
        (DAY + "- {id: b, requested: 1, value: .inf}", "a.yaml", 5, "not a number"),
        (DAY + "- id: b\n\trequested: 1", "a.yaml", 6, "not tabs"),
        ("name:\xa0a\n" + DAY, "a.yaml", 2, "no-break spaces"),
        (DAY + "- {id: b, requested: 1\n", "a.yaml", 6, "begins on line 5"),
        (DAY + "---\nname: b", "a.yaml", 6, "second document"),
        (DAY + "name: !!python/name:os.name x", "a.yaml", 5, "tag"),
        (DAY + "name: a\x07", "a.yaml", 5, "control character"),
        (HEAD + "orders:\n  id: a\n  requested: 1", "a.yaml", 3, "dash"),
        ("", "a.yaml", 1, "is empty"),
        ('{"name": "a",\n"name": "b"}', "a.json", 2, "given twice"),
        ('{"name": "a",\n}', "a.json", 2, "not valid JSON"),
        ('{"orders": [],\n\t"plant": {"vehicles": 1,\n"capacity": NaN}}', "a.json", 3, "number"),
        ("a: " + "[" * 30 + "]" * 30, "a.yaml", 1, "nested more than 20"),
        ("[" * 100_000, "a.json", None, "nested more than 20"),
        (
            "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(50)),
            *("a.yaml", 20, "nested more than 20"),
        ),
        (
            "a0: &a0 x\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 10}]\n" for i in range(12)),
            *("a.yaml", 8, "aliases expand"),
        ),
        ("".join(f"k{i}: 1\n" for i in range(2001)), "a.yaml", 2001, "limit of 2,000 keys"),
        ("id,requested\na,1", "a.csv", None, "--orders"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_file_names_its_line_and_cause(read, text, name, line, words):
    (problem,) = problems(read, text, name)
    assert problem.line == line
    assert words in str(problem)


@pytest.mark.parametrize(("limit", "most"), [("FILE_BYTES", 50), ("ORDERS", 1), ("LOADS", 3)])
def test_past_a_limit_the_file_is_refused(read, monkeypatch, limit, most):
    monkeypatch.setattr(limits, limit, most)
    assert "limit" in str(problems(read, DAY + "- {id: b, requested: 1, loads: 3}")[0])


def test_only_the_first_errors_are_printed(read):
    with pytest.raises(InputError) as caught:
        read(HEAD + "orders:\n" + "".join(f"- {{id: {n}, requested: x}}\n" for n in range(40)))
    assert len(caught.value.problems) == 40
    assert str(caught.value).splitlines()[25:] == ["and 15 more"]


def test_json_keeps_every_digit_and_its_null_takes_the_default(read):
    order = (
        '{"id": "\\ud83d\\ude9a", "requested": 1, "unload": null, "value": 0.10000000000000000001}'
    )
    text = json.dumps({"plant": {"capacity": 1, "vehicles": 1}, "defaults": {}, "orders": ["?"]})
    text = text.replace("{}", '{"manufacture": 1, "outbound": 1, "unload": 4}').replace(
        '"?"', order
    )
    (order,) = read(text, "a.json").orders
    assert (order.id, order.unload, order.value) == ("🚚", 4, Decimal("0.10000000000000000001"))


@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_a_saved_scenario_reads_back_the_same(tmp_path, suffix):
    path = tmp_path / f"day.{suffix}"
    for scenario in (load(FORMAT_1 / "scenario.yaml"), *map(tiny_scenario, range(60))):
        save_scenario(scenario, path)
        assert load(path) == scenario
        assert Scenario.model_validate(scenario.model_dump()) == scenario


NAMES = st.text(min_size=1, max_size=8).filter(str.strip) | st.sampled_from(["null", "~", "none"])
MINUTES = st.integers(-3000, 3000)


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(
    top=st.sampled_from(
        [{}, {"times": "hhmm", "decimal": "comma"}, {"date": "2026-10-25", "timezone": "CET"}]
    ),
    defaults=st.fixed_dictionaries(
        {},
        optional={
            "unit_value": st.just("1.125"),
            "max_late": st.just(30),
            "finish_by": st.sampled_from(["17:00", 600]),
            "shelf_life": st.just(90),
            "late_penalty": st.just("1.125%"),
        },
    ),
    order=st.fixed_dictionaries(
        {"id": NAMES, "requested": MINUTES | st.integers(100, 250)},
        optional={
            "label": NAMES,
            "release": MINUTES,
            "finish_by": MINUTES | st.none(),
            "value": st.decimals(-(10**14), 10**14, places=20),
            "max_late": st.none() | st.just(30),
            "shelf_life": st.none(),
            "late_penalty": st.just([]),
        },
    ),
    opens=MINUTES | st.just("6:00"),
    suffix=st.sampled_from(["yaml", "json"]),
)
def test_awkward_scenarios_read_back_the_same(
    tmp_path_factory, top, defaults, order, opens, suffix
):
    defaults |= {"manufacture": 1, "outbound": 1, "unload": 1, "quantity": 3, "loads": 1}
    plant = {"capacity": 1, "vehicles": [order["id"]], "opens": opens}
    scenario = Scenario(**top, plant=plant, defaults=defaults, orders=[order])
    path = tmp_path_factory.getbasetemp() / f"awkward.{suffix}"
    save_scenario(scenario, path)
    assert load(path) == scenario


def test_an_order_or_time_given_later_is_read_as_the_scenario_would(read):
    scenario = read(DAY + "times: hhmm\n")
    order = read_order("id: 007, requested: 0930", scenario)
    assert (order.id, order.requested, order.outbound) == ("007", 570, 9)
    assert read_time("1030", scenario, "--now") == 630
    with pytest.raises(InputError, match=r"--order: outbound\.East: 'East' is not a plant"):
        read_order("{id: b, requested: 9:30, outbound: {East: 5}}", scenario)
    with pytest.raises(InputError, match="--now: 'soon' is not a time"):
        read_time("soon", scenario, "--now")


def test_source_files_include_the_table_that_a_scenario_names(scenarios):
    folder = scenarios / "spreadsheet"
    expected = [folder / "plants.yaml", Path("other.csv"), folder / "orders.csv"]
    assert source_files(folder / "plants.yaml", "other.csv") == expected


def test_the_format_1_scenario_reads_as_it_always_did():
    terrace, slab, wall, no = load(FORMAT_1 / "scenario.yaml").orders
    assert (terrace.id, terrace.window, terrace.value) == ("007", (500, 555), Decimal("900.1"))
    assert (slab.load_count, slab.full_value, slab.travel("North")) == (3, 3000, (25, 20))
    assert (slab.least_step, slab.shelf_life, slab.finish_by, slab.wash) == (20, 90, 600, 5)
    assert (wall.window, wall.release, wall.pin.time) == ((630, 720), 540, 680)
    assert no.id == "NO"


def test_the_format_1_plans_still_check():
    scenario = load(FORMAT_1 / "scenario.yaml")
    for name in ("plan.json", "plan.csv"):
        verdict = check(scenario, load_plan(FORMAT_1 / name, scenario))
        # The wall is pinned 20 minutes late, 10 of them at 2, and drives 2 × 20 minutes at 0.5.
        assert (verdict.ok, verdict.totals.value) == (True, Decimal("900.1") + 3000 + 1000 - 40)
    replanned = load_plan(FORMAT_1 / "replanned.json", scenario)
    assert check(scenario, replanned).ok
    assert (replanned.now, len(replanned.events)) == (410, 2)


def contains(new, old):
    if isinstance(old, dict):
        return all(key in new and contains(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(contains, new, old))
    return new == old


@pytest.mark.parametrize("name", ["plan.json", "replanned.json"])
def test_a_format_1_plan_is_written_in_format_2_with_every_key_that_it_had(name):
    written = json.loads(json_text(load_plan(FORMAT_1 / name)))
    assert contains(written, json.loads((FORMAT_1 / name).read_text()) | {"format": 2})
