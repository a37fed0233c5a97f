"""The board's pages, scripts and styles. They are the same for every day and every user."""

import re
from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from cpsched.service.refusals import Refusal

_ASSETS = Path(__file__).with_name("assets")
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
PAGES = {"": "board", "batcher": "viewer", "driver": "viewer"}
PAGES |= {name: name for name in ("schedule", "map", "settings", "people")}
_TEMPLATES = Environment(
    loader=FileSystemLoader(_ASSETS / "pages"), autoescape=True, undefined=StrictUndefined
)
_CHART_EXPORTS = "moveTime, showCharts, showDay, state, wholeDay, zoomTo"


class File(NamedTuple):
    content: bytes
    media_type: str
    etag: str


@cache
def file_named(name: str) -> File:
    """`name` is what follows `/board/` in its address. The empty one is the board itself."""
    content = _text(name).encode()
    media_type = _MEDIA_TYPES.get(Path(name).suffix, "text/html")
    return File(content, media_type, f'"{sha256(content).hexdigest()[:20]}"')


def rendered(page: str, **values: object) -> str:
    return _TEMPLATES.get_template(f"{page}.html").render(values)


def _text(name: str) -> str:
    from cpsched.views.page.document import chart_boxes, chart_script, inline

    if name in PAGES:
        return rendered(
            PAGES[name], script=name, chart_boxes=chart_boxes, unwanted_styles=_map_styles
        )
    if name == "charts.js":
        return f"{chart_script()}\nexport {{ {_CHART_EXPORTS} }};\n"
    if name == "charts.css":
        return str(inline("assets/page.css"))
    if name == "plotly.js":
        return _plotly()
    if name not in _static_files():
        raise Refusal(404, "the board has no such page or file")
    return _static_files()[name].read_text("utf-8")


def _plotly() -> str:
    return files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8")


def _map_styles() -> list[str]:
    """Plotly adds an inline style for maps, which the policy forbids, unless its id is in use."""
    return re.findall(r'getElementById\("([0-9a-f]{64})"\)', _plotly())


@cache
def _static_files() -> dict[str, Path]:
    """Only these are served, so no name in a request can reach another file."""
    paths = (path for path in _ASSETS.rglob("*") if path.suffix in _MEDIA_TYPES)
    return {path.relative_to(_ASSETS).as_posix(): path for path in paths}
