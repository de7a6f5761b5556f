"""HTML and SVG from the templates folder. Every value is escaped unless it is `Markup`."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from hmmtag.report.drawing.lettering import counted, percent, visible


def render_template(name: str, **values: Any) -> str:
    return environment().get_template(name).render(values)


@cache
def environment() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_showable,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(counted=counted, percent=percent, thousands="{:,}".format)
    return templates


def _showable(value: object) -> object:
    return visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value
