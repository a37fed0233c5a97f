"""From a template to one file, with its styles, its scripts and the chart library inside."""

from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from cpsched import __version__
from cpsched.model.money import plain


@dataclass(frozen=True)
class Card:
    """One headline figure, with the words that put it in proportion."""

    title: str
    figure: str
    context: str


def _inline(path: str, package: str = "cpsched.views.page") -> Markup:
    return Markup(files(package).joinpath(path).read_text(encoding="utf-8"))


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
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    pages.globals.update(inline=_inline, version=__version__)
    return pages.get_template(template).render(content)
