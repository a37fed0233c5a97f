"""The state graph as a drawing: DOT, Mermaid, or SVG by way of Graphviz."""

import re
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from html import escape

from cpsched.model.errors import InputError, LimitError, Problem
from cpsched.model.money import plain
from cpsched.solvers.graph.api import StateGraph
from cpsched.solvers.graph.diagram import Arc, Diagram, Node, Place
from cpsched.views.text import safe

FORMATS = ("dot", "mermaid", "svg")

_INK, _FAINT, _MARK, _DROPPED = "#1a1a1a", "#9aa0a6", "#0b62d6", "#b3261e"
_ORDERS_A_LINE = 3
_MOST_ARCS_IN_SVG = 5_000


def draw(
    graph: StateGraph,
    format: str = "dot",
    *,
    reduced: bool = False,
    dropped: bool = False,
    time_limit: float = 60,
) -> str:
    """The graph as `dot`, `mermaid` or `svg` text, with a column for each level.

    Optimal paths are bold, and the one with the fewest vehicles is blue. `dropped` adds the states
    that are over capacity, crossed out. SVG needs Graphviz, which gets `time_limit` seconds.
    """
    check_format(format)
    diagram = graph.diagram(reduced=reduced, dropped=dropped)
    if format == "mermaid":
        return "\n".join(_mermaid(diagram, _key(graph))) + "\n"
    dot = "\n".join(_dot(diagram, _key(graph))) + "\n"
    return dot if format == "dot" else _svg(dot, len(diagram.arcs), time_limit)


def check_format(format: str) -> None:
    """Refuse a format that is unknown, or that this machine cannot make."""
    if format not in FORMATS:
        remedy = "choose dot, mermaid or svg"
        raise InputError(Problem(f"{format!r} is not a format", remedy, field="format"))
    if format == "svg" and not shutil.which("dot"):
        remedy = "install Graphviz, or draw as dot or mermaid"
        raise InputError(Problem("SVG needs Graphviz, and its `dot` program was not found", remedy))


def _key(graph: StateGraph) -> str:
    weights = " / ".join(each for each in graph.objectives if each != "vehicles")
    return (f"Arc weights: {weights}. " if weights else "") + (
        "Bold: optimal paths. Blue: the optimal path with the fewest vehicles."
    )


def _id(place: Place) -> str:
    return f"n{place[0]}_{place[1]}".replace("-", "x")


def _lines(node: Node, diagram: Diagram) -> list[str]:
    if not node.state:
        return [{0: "s", len(diagram.levels) + 1: "e"}.get(node.place[0], "∅")]
    starts = range(0, len(node.state), _ORDERS_A_LINE)
    return [safe(" ".join(node.state[at : at + _ORDERS_A_LINE])) for at in starts]


def _weight(arc: Arc) -> str:
    return " / ".join(map(plain, arc.weights))


def _columns(diagram: Diagram) -> list[list[Node]]:
    columns = defaultdict(list)
    for node in diagram.nodes:
        columns[node.place[0]].append(node)
    return [columns[number] for number in range(len(diagram.levels) + 2)]


def _stroke(arc: Arc) -> tuple[str, float]:
    if arc.fewest_vehicles:
        return _MARK, 3.5
    return (_INK, 2.2) if arc.optimal else (_FAINT, 0.8)


def _dot(diagram: Diagram, key: str) -> Iterator[str]:
    yield "digraph states {"
    yield f'  graph [rankdir=LR, nodesep=0.15, ranksep=0.5, fontname=Helvetica, label="\\n{key}"]'
    yield "  graph [fontsize=11]"
    yield "  node [shape=box, style=rounded, height=0.3, fontname=Helvetica, fontsize=11]"
    yield "  edge [arrowsize=0.6, fontname=Helvetica, fontsize=10]"
    titles = ["source", *diagram.levels, "sink"]
    for number, (title, nodes) in enumerate(zip(titles, _columns(diagram), strict=True)):
        yield "  { rank=same"
        yield f"    level{number} [shape=plain, fontsize=13, label=<<B>{_html(title)} </B>>]"
        yield from (f"    {_id(node.place)} [{_dot_node(node, diagram)}]" for node in nodes)
        yield "  }"
    yield f"  {' -> '.join(f'level{n}' for n in range(len(titles)))} [style=invis, weight=100]"
    for arc in diagram.arcs:
        colour, width = _stroke(arc)
        looks = f'color="{colour}", penwidth={width}'
        if arc.weights:
            looks += f', label="{_weight(arc)}", fontcolor="{colour if arc.optimal else "#5f6368"}"'
        if arc.head[1] < 0:
            looks += ", style=dotted"
        yield f"  {_id(arc.tail)} -> {_id(arc.head)} [{looks}]"
    yield "}"


def _dot_node(node: Node, diagram: Diagram) -> str:
    text = "<BR/>".join(map(_html, _lines(node, diagram)))
    if node.lacks:
        label = f"<S>{text}</S><BR/>no {node.lacks}"
        return f'label=<{label}>, color="{_DROPPED}", fontcolor="{_DROPPED}"'
    if node.place[0] in (0, len(diagram.levels) + 1):
        return f"label=<{text}>, shape=circle"
    return f"label=<{text}>" + ("" if node.starts_order else ', style="rounded,dashed"')


def _html(text: str) -> str:
    """Graphviz reads a backslash as an escape even in its HTML labels."""
    return escape(re.sub("[\ufffe\uffff]", "\ufffd", safe(text))).replace("\\", "\\\\")


def _mermaid(diagram: Diagram, key: str) -> Iterator[str]:
    yield "flowchart LR"
    yield f"  %% {key}"
    columns = _columns(diagram)
    for number, nodes in enumerate(columns):
        if number in (0, len(columns) - 1):
            yield f'  {_id(nodes[0].place)}(("{_lines(nodes[0], diagram)[0]}"))'
        elif nodes:
            yield f'  subgraph level{number} ["{_entities(diagram.levels[number - 1])}"]'
            yield from (f"    {_mermaid_node(node, diagram)}" for node in nodes)
            yield "  end"
    strokes = defaultdict(list)
    for number, arc in enumerate(diagram.arcs):
        span = arc.head[0] - arc.tail[0]  # a longer link holds its head in its own column
        link = "-.->" if arc.head[1] < 0 else ("=" if arc.optimal else "-") * (span + 1) + ">"
        label = f'|"{_weight(arc)}"|' if arc.weights else ""
        yield f"  {_id(arc.tail)} {link}{label} {_id(arc.head)}"
        strokes[_stroke(arc)].append(str(number))
    for (colour, width), numbers in strokes.items():
        yield f"  linkStyle {','.join(numbers)} stroke:{colour},stroke-width:{width}px"
    yield "  classDef skip stroke-dasharray:4 3"
    yield f"  classDef dropped fill:#fff,stroke:{_DROPPED},color:{_DROPPED}"


def _mermaid_node(node: Node, diagram: Diagram) -> str:
    text = "<br>".join(map(_entities, _lines(node, diagram)))
    if node.lacks:
        return f'{_id(node.place)}("<s>{text}</s><br>no {node.lacks}"):::dropped'
    return f'{_id(node.place)}("{text}")' + ("" if node.starts_order else ":::skip")


def _entities(text: str) -> str:
    """Anything that Mermaid, Markdown or HTML might act on, as Mermaid's character codes."""
    return re.sub(r"[^\w (),.@∅-]|_", lambda found: f"#{ord(found[0])};", safe(text))


def _svg(dot: str, arcs: int, time_limit: float) -> str:
    remedy = "take fewer orders, or draw it as dot"
    if arcs > _MOST_ARCS_IN_SVG:
        raise LimitError(f"SVG takes {_MOST_ARCS_IN_SVG:,} arcs and this has {arcs:,}; {remedy}")
    try:
        done = subprocess.run(
            ["dot", "-Tsvg"], input=dot.encode(), capture_output=True, timeout=min(time_limit, 1e6)
        )
    except subprocess.TimeoutExpired:
        raise LimitError(f"Graphviz ran out of time on {arcs:,} arcs; {remedy}") from None
    if done.returncode:
        fault = safe(done.stderr.decode(errors="replace").strip())
        raise LimitError(f"Graphviz could not lay the graph out ({fault}); {remedy}")
    return done.stdout.decode()
