import json

import pytest


@pytest.fixture
def graph(cli, scenarios):
    return lambda *words: cli("graph", scenarios / "paper.yaml", *words)


def test_the_drawing_alone_goes_to_standard_output(graph):
    result = graph()
    assert result.stdout.startswith("digraph")
    assert result.stdout.endswith("}\n")
    assert "31 feasible, 1 optimal (value 17)" in result.stderr


def test_an_outputs_suffix_chooses_its_format(graph, tmp_path):
    result = graph("-o", tmp_path / "a.mmd", "-o", tmp_path / "a.dot")
    assert (tmp_path / "a.mmd").read_text().startswith("flowchart")
    assert (tmp_path / "a.dot").read_text().startswith("digraph")
    assert "Reduced graph" in result.stdout


def test_json_holds_the_counts_and_every_optimum(graph):
    data = json.loads(graph("--objective", "count", "--all-optima", "--json").stdout)
    assert (data["feasible_plans"], data["optimal_plans"]) == (31, 6)
    assert [plan["totals"]["count"] for plan in data["optima"]] == [3] * 6


def test_a_list_that_is_cut_says_so(graph):
    assert "5 more" in graph("--objective", "on-time", "--all-optima", "--limit", 2).stdout


@pytest.mark.parametrize(
    ("words", "code"),
    [(["--max-states", 5], 4), (["--max-states", 0], 2), (["--format", "png"], 2), (["-oa.x"], 2)],
)
def test_limits_and_bad_options_have_their_exit_codes(graph, words, code):
    assert graph(*words).exit_code == code
