import shutil
from xml.etree import ElementTree

import pytest

import cpsched
from cpsched.views.drawing import draw

ODD = 'a"<b>&\\N`|];#_'

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")


@pytest.fixture
def paper(scenarios):
    return cpsched.graph(cpsched.load(scenarios / "paper.yaml"))


@pytest.fixture
def odd():
    order = {"id": ODD, "requested": 9, "manufacture": 1, "outbound": 1, "unload": 1}
    return cpsched.graph(cpsched.Scenario(plant={"capacity": 1, "vehicles": 1}, orders=[order]))


def texts(svg):
    return list(ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text"))


@needs_graphviz
def test_levels_stand_in_columns_and_dropped_states_are_crossed_out(paper):
    found = {text.text: text for text in texts(draw(paper, "svg", dropped=True))}
    across = [float(found[name].get("x")) for name in ("s", "A(-1) B(0)", "A(0) C(0)", "D(1)", "e")]
    assert across == sorted(across)
    assert found["A(1) C(0)"].get("text-decoration") == "line-through"
    assert found["A(0) C(0)"].get("text-decoration") is None


def test_the_optimal_path_is_heavy_and_carries_the_worths(paper):
    heavy = [line for line in draw(paper, "mermaid", reduced=True).splitlines() if "=>" in line]
    assert [line.split('"')[1] for line in heavy if '"' in line] == ["5", "8", "4"]
    assert draw(paper, "dot", reduced=True).count("penwidth=3.5") == 4


@needs_graphviz
def test_an_orders_name_stays_text_in_svg(odd):
    assert f"{ODD}(0)" in [text.text for text in texts(draw(odd, "svg"))]


def test_an_orders_name_stays_text_in_mermaid(odd):
    assert '("a#34;#60;b#62;#38;#92;N#96;#124;#93;#59;#35;#95;(0)")' in draw(odd, "mermaid")


def test_svg_without_graphviz_says_what_is_missing(paper, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(cpsched.InputError, match="install Graphviz"):
        draw(paper, "svg")
