"""A trellis as a drawing, alone or in a page that needs no other file."""

import math
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from hmmtag.drawing.arrows import arrowhead, point
from hmmtag.drawing.lettering import shortened, text_width
from hmmtag.drawing.markup import render_template
from hmmtag.explanation import wording
from hmmtag.explanation.notation import from_log, name, share, state_name
from hmmtag.explanation.records import Cell, Column, Trace

_MARGIN, _TOP = 16, 62
_CELL_HEIGHT, _ROW = 42, 54
_GAP, _GAP_PER_ROW = 28, 8  # between columns: tall ones need more room for their edges
_NARROWEST = 560  # so that the caption has room
_CAPTION_LINE = 17
_PALEST, _DEEPEST = (255, 255, 255), (133, 190, 245)  # posteriors of 0 and 1


class _Box(NamedTuple):
    cell: Cell
    x: int
    y: int
    width: int
    label: str
    value: str
    posterior: str
    fill: str
    arithmetic: wording.Arithmetic


class _Edge(NamedTuple):
    owner: int  # the cell of the column whose arithmetic has it
    line: str  # SVG path data
    head: str
    kind: str  # "best", "backpointer" or "term"


class _Strip(NamedTuple):
    """A column, placed."""

    number: str
    word: str
    middle: int
    right: int
    boxes: list[_Box]
    foot: str
    foot_y: int


def trellis_drawing(trace: Trace) -> str:
    return _drawing(trace, _strips(trace), in_page=False)


def notebook_figure(trace: Trace) -> str:
    """Without scripts or style sheets, which notebooks strip out or let leak."""
    return f'<div style="overflow-x: auto">{trellis_drawing(trace)}</div>'


def trellis_page(trace: Trace, sections: Sequence[wording.Table | str]) -> str:
    strips = _strips(trace)
    return render_template(
        "trellis.html.j2",
        sentence=shortened(" ".join(trace.words), 400),
        backward=trace.algorithm == "backward",
        caption=_caption(trace, in_page=True),
        drawing=Markup(_drawing(trace, strips, in_page=True)),
        strips=strips,
        sections=sections,
    )


def _drawing(trace: Trace, strips: list[_Strip], in_page: bool) -> str:
    algorithm = trace.algorithm
    width = max(strips[-1].right + _MARGIN, 0 if in_page else _NARROWEST)
    bottom = max(strip.foot_y + (10 if strip.foot else -12) for strip in strips)
    letters = int(min(width - 2 * _MARGIN, 1100) / text_width("n", 12) * 1.1)
    caption = [] if in_page else textwrap.wrap(_caption(trace, in_page), letters)
    return render_template(
        "trellis.svg.j2",
        title=f"Trellis of: {shortened(' '.join(trace.words), 400)}",
        width=width,
        height=bottom + _CAPTION_LINE * len(caption) + _MARGIN,
        strips=strips,
        edges=[_edges(algorithm, strips, index) for index in range(len(strips))],
        cell_height=_CELL_HEIGHT,
        caption=[(bottom + _CAPTION_LINE * row, line) for row, line in enumerate(caption, 1)],
        in_page=in_page,
    )


def _caption(trace: Trace, in_page: bool) -> str:
    parts = [wording.heading(trace)]
    if trace.algorithm == "viterbi":
        parts.append("Arrows are backpointers.")
    if trace.dead_end:
        reason = trace.dead_end[0].upper() + trace.dead_end[1:]
        # The reason quotes a word, which may be too wide for a drawing's caption.
        parts.append(reason if in_page else "The model has no possible path.")
    else:
        parts.append("The best path is in bold; shading and % give each state's posterior.")
    return " ".join([*parts, *wording.notes(trace, names_factors=in_page)])


def _strips(trace: Trace) -> list[_Strip]:
    length = len(trace.words)
    fixed = wording.fixed_rows(trace, length)
    height = max(len(fixed), *(len(column.cells) for column in trace.columns))
    strips, x = [], _MARGIN
    for index in wording.shown_columns(trace, length):
        column, is_word = trace.columns[index], 0 < index <= length
        word = name(column.word) if is_word else "end" if index else "start"
        labels = [_labels(cell, is_word) for cell in column.cells]
        width, boxes = _width(word, labels), []
        for place, cell in enumerate(column.cells):
            centred = place + (height - len(column.cells)) / 2
            y = round(_TOP + _ROW * (fixed[cell.state] if fixed and is_word else centred))
            sums = wording.arithmetic(trace, index, cell)
            fill = _shade(cell.posterior or 0) if is_word else "#eef0f2"
            boxes.append(_Box(cell, x, y, width, *labels[place], fill, sums))
        foot_y = (boxes[-1].y + _ROW if boxes else _TOP + _ROW * height // 2) + 6
        number, middle = str(index) * is_word, x + width // 2
        strips.append(_Strip(number, word, middle, x + width, boxes, _foot(column), foot_y))
        x += width + _GAP + _GAP_PER_ROW * min(height, 12)
    return strips


def _labels(cell: Cell, is_word: bool) -> tuple[str, str, str]:
    posterior = share(cell.posterior) if is_word and cell.posterior is not None else ""
    return state_name(cell.state), from_log(cell.log_value), posterior


def _foot(column: Column) -> str:
    return f"+{column.other_cells:,} more" if column.other_cells else "no path" * (not column.cells)


def _width(word: str, labels: list[tuple[str, str, str]]) -> int:
    """Even, so that a column's middle is a whole pixel."""
    widths = [text_width(word, 17) - _GAP / 2, 32]
    for label, value, posterior in labels:
        widths += [text_width(label, 14), text_width(value, 12) + text_width(posterior, 11)]
    return 2 * math.ceil(max(widths) / 2) + 16


def _shade(posterior: float) -> str:
    mixed = (round(a + (b - a) * posterior) for a, b in zip(_PALEST, _DEEPEST, strict=True))
    return "#" + bytes(mixed).hex()


def _edges(algorithm: str, strips: list[_Strip], index: int) -> list[_Edge]:
    """The edges in the arithmetic of a column's cells, the strongest kinds last and so on top."""
    beside, edges = index + 1 if algorithm == "backward" else index - 1, []
    for owner, box in enumerate(strips[index].boxes if beside < len(strips) else []):
        for term in box.cell.terms:
            if term.cell is None or not all(factor.value for factor in term.factors):
                continue
            other = strips[beside].boxes[term.cell]
            kind = "backpointer" if term.chosen else "term"
            if box.cell.on_path and other.cell.on_path:
                kind = "best"
            tail = complex(box.x + box.width * (beside > index), box.y + _CELL_HEIGHT / 2)
            tip = complex(other.x + other.width * (beside < index), other.y + _CELL_HEIGHT / 2)
            head = ""
            if term.chosen:
                head = arrowhead(tail, tip, 11 if kind == "best" else 8)
                tip += (tail - tip) / abs(tail - tip) * 6  # or the line would blunt the head
            edges.append(_Edge(owner, f"M{point(tail)}L{point(tip)}", head, kind))
    return sorted(edges, key=lambda edge: ("term", "backpointer", "best").index(edge.kind))
