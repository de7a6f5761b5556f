"""HTML and SVG: the templates, arrowheads and line plots."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

from hmmtag.report.formatting import counted, percent, shortened, text_width, visible

Point = tuple[float, float]

_FONT = 13
_PLOT_WIDTH, _PLOT_HEIGHT, _TOP, _ROW = 440, 280, 56, 20
_MOST_MARKERS = 40
# Five of Okabe and Ito's colours, which colour-blind readers can tell apart; then other hues.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#c9a400", "#6a1b9a", "#8c8c8c")
_MARKERS = (
    "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "m-3-3h6v6h-6z",
    "m0-4.5l4 7.5h-8z",
    "m0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z",
    "m0 4.5l4-7.5h-8z",
)


def render_template(name: str, **values: Any) -> str:
    """Every value is escaped unless it is `Markup`."""
    return str(_environment().get_template(name).render(values))


@cache
def _environment() -> Any:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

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
    templates.globals["shortened"] = shortened
    return templates


def _showable(value: object) -> object:
    return visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def arrowhead(tail: complex, tip: complex, size: float) -> str:
    """Path data for a head at `tip`, on a line that comes from `tail`. Points are x + y * 1j.

    SVG's own markers need ids, which clash when drawings share a notebook.
    """
    back = (tail - tip) / abs(tail - tip) * size
    turn = complex(1, math.tan(0.38))
    return f"M{point(tip)}L{point(tip + back * turn)}L{point(tip + back * turn.conjugate())}z"


def point(place: complex) -> str:
    return f"{round(place.real, 1):g} {round(place.imag, 1):g}"


class _Axis(NamedTuple):
    low: float
    high: float
    ticks: list[tuple[float, str]]
    logarithmic: bool = False

    def share(self, value: float) -> float:
        """How far along the axis a value is, from 0 to 1."""
        scale = math.log if self.logarithmic else float
        return (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low))


def line_plot(
    series: Mapping[str, Iterable[Point]],
    title: str,
    x_label: str,
    y_label: str,
    *,
    log_x: bool = False,
    on_right: str | None = None,
    mark: tuple[float, str] | None = None,
) -> str:
    """One line for each name, with a marker and a colour of its own.

    Points that cannot be drawn, such as -inf, are left out. The line named `on_right` gets an
    axis of its own. `mark` is an x to point out, and its label.
    """
    lines = {
        name: [(x, y) for x, y in points if math.isfinite(x + y) and (x > 0 or not log_x)]
        for name, points in series.items()
    }
    xs = [x for points in lines.values() for x, _ in points]
    x_axis = _logarithmic_axis(xs) if log_x else _linear_axis(xs)
    y_axis = _linear_axis([y for name in lines if name != on_right for _, y in lines[name]])
    right_axis = _linear_axis([y for _, y in lines[on_right]]) if on_right else y_axis
    left = round(36 + max(text_width(label, _FONT) for _, label in y_axis.ticks))
    right, bottom = left + _PLOT_WIDTH, _TOP + _PLOT_HEIGHT

    def across(x: float) -> float:
        return round(left + x_axis.share(x) * _PLOT_WIDTH, 1)

    def down(y: float, is_on_right: bool = False) -> float:
        return round(bottom - (right_axis if is_on_right else y_axis).share(y) * _PLOT_HEIGHT, 1)

    drawn = [
        {
            "name": shortened(name, 30),
            "colour": _colour(index),
            "marker": _MARKERS[index % len(_MARKERS)],
            "points": [
                (across(x), down(y, name == on_right), f"{name}: {x:,.8g}, {y:,.6g}")
                for x, y in points
            ],
            "marked": len(points) <= _MOST_MARKERS,
            "legend_y": _TOP + 8 + index * _ROW,
        }
        for index, (name, points) in enumerate(lines.items())
    ]
    legend = len(drawn) > 1 and not on_right  # where the axes have the colours of their lines
    names = [text_width(shortened(name, 30), _FONT) + 52 for name in lines if legend]
    margin = max([text_width(x_axis.ticks[-1][1], _FONT) / 2 + 8, *names])
    right_ticks = [(down(y, True), label) for y, label in right_axis.ticks if on_right]
    margin = max([margin, *(text_width(label, _FONT) + 38 for _, label in right_ticks)])
    return render_template(
        "curves.svg.j2",
        title=title,
        x_label=x_label,
        y_label=y_label,
        width=round(max(right + margin, text_width(title, 16) + 24)),
        height=max(bottom + 52, _TOP + 16 + _ROW * len(drawn)),
        font=_FONT,
        box={"left": left, "right": right, "top": _TOP, "bottom": bottom},
        x_ticks=_uncrowded([(across(x), label) for x, label in x_axis.ticks]),
        y_ticks=[(down(y), label) for y, label in y_axis.ticks],
        right_ticks=right_ticks,
        right_label=on_right,
        axis_colours=_COLOURS[:2] if on_right else ["#1c2128"] * 2,
        mark=mark and (across(mark[0]), mark[1]),
        lines=drawn,
        legend=legend,
    )


def _colour(index: int) -> str:
    """Steps of the golden angle never come back to a hue."""
    return _COLOURS[index] if index < len(_COLOURS) else f"hsl({index * 137.5 % 360:g} 60% 40%)"


def _linear_axis(values: Sequence[float]) -> _Axis:
    low, high = min(values, default=0), max(values, default=1)
    if math.isclose(low, high, rel_tol=1e-9, abs_tol=1e-12):
        low, high = low - 1 - abs(low) / 100, high + 1 + abs(high) / 100
    rough = (high - low) / 7
    if all(float(value).is_integer() for value in values):
        rough = max(rough, 1)  # there is no iteration 1.5
    power = math.floor(math.log10(rough))
    step = next(unit * 10.0**power for unit in (1, 2, 5, 10) if unit * 10.0**power >= rough)
    digits = max(0, -math.floor(math.log10(step) + 1e-9))
    steps = range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
    ticks = [(number * step, f"{number * step:,.{digits}f}") for number in steps]
    return _Axis(ticks[0][0], ticks[-1][0], ticks)


def _logarithmic_axis(values: Sequence[float]) -> _Axis:
    low, high = min(values, default=1) / 1.05, max(values, default=10) * 1.05
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    marks = [unit * 10.0**power for power in powers for unit in (1, 2, 5)]
    low, high = max(m for m in marks if m <= low), min(m for m in marks if m >= high)
    return _Axis(low, high, [(m, f"{m:,.12g}") for m in marks if low <= m <= high], True)


def _uncrowded(ticks: list[tuple[float, str]]) -> list[tuple[float, str]]:
    """The same ticks, with no label on those that would run into the one before."""
    kept, taken = [], -math.inf
    for place, label in ticks:
        half = text_width(label, _FONT) / 2 + 2
        fits = place - half >= taken
        kept.append((place, label if fits else ""))
        taken = place + half if fits else taken
    return kept
