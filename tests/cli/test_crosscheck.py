import json

import pytest


def test_json_gives_each_solvers_figures(cli, scenarios):
    result = cli("crosscheck", scenarios / "paper.yaml", "--solver", "graph,ilp", "--json")
    data = json.loads(result.stdout)
    assert (result.exit_code, data["agree"], data["disagree"]) == (0, 4, 0)
    assert [run["stages"][0]["value"] for run in data["comparisons"][0]["runs"]] == [17, 17]


def test_with_nothing_confirmed_it_does_not_exit_0(cli):
    result = cli("crosscheck", "--random", 1, "--solver", "graph,ilp", "--time-limit", 1e-9)
    assert result.exit_code == 4
    assert "0 agree, 0 disagree, 4 unconfirmed" in result.stdout


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["--random", -1],
        ["--random", 1, "--solver", "graph"],
        ["missing.yaml"],
        ["--fleets", -1],
        ["--mid-size", 1, "--solver", "cpsat,cpsat+x"],
    ],
)
def test_bad_usage_exits_2(cli, words):
    assert cli("crosscheck", *words).exit_code == 2


@pytest.mark.parametrize("technique", ["intervals", "prices", "branching", "narrowed", "parts"])
def test_every_released_technique_can_be_named(cli, scenarios, technique):
    options = ["--objective", "value", "--solver", f"graph,cpsat:{technique}", "--workers", 1]
    result = cli("crosscheck", scenarios / "paper.yaml", *options)
    lines = [line.split() for line in result.stdout.splitlines() if f"cpsat:{technique}" in line]
    assert lines[0][4:6] == ["value", "17"]
    assert lines[1][1] == "1"
