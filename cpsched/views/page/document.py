"""From a template to one file, with its styles, its scripts and the chart library inside."""

from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from cpsched import __version__
from cpsched.model.money import plain
from cpsched.model.plan import Load
from cpsched.views.text import hours

_CHART_SCRIPTS = ("plots", "state", "timeline", "gantt", "schedule", "search", "pointer")
"""In this order they give `showDay(data)`, which draws or redraws the charts of `charts.html`."""


@dataclass(frozen=True)
class Card:
    """One headline figure, with the words that put it in proportion."""

    title: str
    figure: str
    context: str


def inline(path: str, package: str = "cpsched.views.page") -> Markup:
    return Markup(files(package).joinpath(path).read_text(encoding="utf-8"))


def chart_script() -> Markup:
    """The script of a day's charts, for any page that has plotly.js and `page.css`."""
    return Markup("\n").join(inline(f"assets/{name}.js") for name in _CHART_SCRIPTS)


def chart_boxes() -> Markup:
    """The HTML that `chart_script` draws in."""
    return Markup(render("charts.html"))


def render(template: str, **content: Any) -> str:
    """Fill a template. Everything in `content` is escaped, so users' text stays text."""
    pages = Environment(
        loader=PackageLoader("cpsched.views.page", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["plain"] = lambda amount: "" if amount is None else plain(amount)
    pages.filters["hours"] = hours
    pages.tests["load"] = lambda step: isinstance(step, Load)
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    pages.globals.update(inline=inline, chart_script=chart_script, version=__version__)
    return pages.get_template(template).render(content)
