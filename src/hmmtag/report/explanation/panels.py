"""A trellis cut into panels, a column each, which can be set in lines like words.

A panel holds its column's cells and the edges in their arithmetic. So its edges run to its left
side, or for the backward algorithm to its right, where the neighbouring panel's cells stand.
"""

import math
from typing import NamedTuple

from hmmtag.models.markov.trace import Cell, Column, Trace, log_of
from hmmtag.report.drawing.arrows import arrowhead, point
from hmmtag.report.drawing.lettering import shortened, text_width
from hmmtag.report.explanation import wording
from hmmtag.report.explanation.notation import Write, name, share

_TOP, _BETWEEN_CELLS = 40, 12
_CELL_HEIGHT, _LINE = 42, 16
_GAP, _GAP_PER_ROW = 22, 5  # between columns: tall ones need more room for their edges
_LONGEST_WORD = 24
_MOST_LABELLED_ROWS, _MOST_LABELLED_WORDS = 4, 6
_PALEST, _DEEPEST = (255, 255, 255), (150, 200, 247)  # posteriors of 0 and 1


class Box(NamedTuple):
    cell: Cell
    y: int
    previous_tag: str  # empty unless a state is a pair of tags
    tag: str
    value: str
    emission: str  # empty unless the edges are labelled
    posterior: str
    fill: str
    arithmetic: wording.Arithmetic


class Edge(NamedTuple):
    owner: int  # the cell whose arithmetic has it
    kind: str  # "best", "backpointer" or "term"
    line: str  # SVG path data
    head: str
    label: str
    label_place: str
    label_width: int


class Panel(NamedTuple):
    position: int | None  # of its word; None for the start and the end
    word: str
    width: int
    height: int
    left: int  # of its cells
    cell_width: int
    cell_height: int
    boxes: list[Box]
    edges: list[Edge]
    foot: str


def is_small(trace: Trace) -> bool:
    """Small enough for a number on every edge."""
    tallest = max(len(column.cells) for column in trace.columns)
    # States that are pairs of tags make wider cells.
    size = len(trace.words) * max(len(cell.state) for each in trace.columns for cell in each.cells)
    return tallest <= _MOST_LABELLED_ROWS and size <= _MOST_LABELLED_WORDS


def panels_of(trace: Trace, write: Write) -> list[Panel]:
    return _Layout(trace, write).panels()


class _Layout:
    def __init__(self, trace: Trace, write: Write) -> None:
        self._trace, self._write, self._is_small = trace, write, is_small(trace)
        self._length, self._backward = len(trace.words), trace.algorithm == "backward"
        self._shown = wording.shown_columns(trace)
        self._fixed = wording.fixed_rows(trace)
        if (
            3 * sum(len(each.cells) for each in trace.columns[1:-1])
            < 2 * len(self._fixed) * self._length
        ):
            self._fixed = {}  # a grid with many blanks makes long, steep edges
        self._cell_height = _CELL_HEIGHT + _LINE * self._is_small
        self._pitch = self._cell_height + _BETWEEN_CELLS
        if self._is_small:  # room for the labels of a cell's edges, and a space after them
            rows = max(len(column.cells) for column in trace.columns)
            self._pitch = max(self._pitch, _LINE * (rows + 2))
        self._emissions = _emissions(trace) if self._is_small else {}
        self._tops = [self._tops_of(index) for index in self._shown]

    def panels(self) -> list[Panel]:
        return [self._panel(index) for index in self._shown]

    def _tops_of(self, index: int) -> list[int]:
        """With a row for each state, the start and end stand at mid-height. Otherwise the best
        path runs along the top, and the other states hang below it."""
        cells = self._trace.columns[index].cells
        if self._fixed:
            middle = (len(self._fixed) - 1) / 2
            rows = [self._fixed.get(cell.state, middle) for cell in cells]
        else:
            ranked = sorted(cells, key=lambda cell: (not cell.on_path, -(cell.posterior or 0)))
            rows = [ranked.index(cell) for cell in cells]
        return [round(_TOP + self._pitch * row) for row in rows]

    def _panel(self, index: int) -> Panel:
        column, is_word = self._trace.columns[index], 0 < index <= self._length
        word = (
            name(shortened(column.word, _LONGEST_WORD)) if is_word else "end" if index else "start"
        )
        boxes = [self._box(index, place) for place in range(len(column.cells))]
        beside = index + 1 if self._backward else index - 1
        width, gap, edges = _cell_width(word, boxes), 2, []
        if beside in self._shown:
            gap = self._gap(index, beside)
            edges = self._edges(index, beside, gap, width)
        tops = [*self._tops[index], *(self._tops[beside] if edges else ()), _TOP]
        foot = _foot(column)
        return Panel(
            index - 1 if is_word else None,
            word,
            gap + width + 2,
            max(tops) + self._cell_height + 6 + 18 * bool(foot),
            2 if self._backward else gap,
            width,
            self._cell_height,
            boxes,
            edges,
            foot,
        )

    def _box(self, index: int, place: int) -> Box:
        cell, is_word = self._trace.columns[index].cells[place], 0 < index <= self._length
        emission = self._emissions.get((index, cell.state))
        return Box(
            cell,
            self._tops[index][place],
            " ".join(map(name, cell.state[:-1])),
            name(cell.state[-1]),
            self._write(cell.log_value),
            "" if emission is None else f"emits {self._write(log_of(emission))}",
            share(cell.posterior) if is_word and cell.posterior is not None else "",
            _shade(cell.posterior or 0) if is_word else "#eef0f2",
            wording.arithmetic(self._trace, index, cell, self._write),
        )

    def _gap(self, index: int, beside: int) -> int:
        rows = max(len(self._tops[index]), len(self._tops[beside]))
        if not self._is_small:
            return _GAP + _GAP_PER_ROW * min(rows, 12)
        terms = [term for cell in self._trace.columns[index].cells for term in cell.terms]
        labels = [self._write(log_of(term.factors[0].value)) for term in terms if term.factors]
        widest = max((text_width(label, 11) for label in labels), default=0)
        return round(max((widest / 2 + 8) * self._parts(beside), widest + 40, 44 * rows))

    def _parts(self, beside: int) -> int:
        """A label stands one of so many parts along its edge, which keeps a cell's together."""
        return len(self._tops[beside]) + 1 + (len(self._tops[beside]) > 1)

    def _edges(self, index: int, beside: int, gap: int, width: int) -> list[Edge]:
        """The strongest kinds come last, and so lie on top."""
        near, far = (2 + width, 2 + width + gap) if self._backward else (gap, 0)
        edges, others = [], self._trace.columns[beside].cells
        for owner, cell in enumerate(self._trace.columns[index].cells):
            for term in cell.terms:
                if term.cell is None or not all(factor.value for factor in term.factors):
                    continue
                kind = "backpointer" if term.chosen else "term"
                kind = "best" if cell.on_path and others[term.cell].on_path else kind
                tail = complex(near, self._tops[index][owner] + self._cell_height / 2)
                tip = complex(far, self._tops[beside][term.cell] + self._cell_height / 2)
                middle = tail + (tip - tail) / self._parts(beside)
                has_label = self._is_small and term.factors
                label = self._write(log_of(term.factors[0].value)) if has_label else ""
                head = arrowhead(tail, tip, 11 if kind == "best" else 8) if term.chosen else ""
                if head:
                    tip += (tail - tip) / abs(tail - tip) * 6  # or the line would blunt the head
                line, size = f"M{point(tail)}L{point(tip)}", math.ceil(text_width(label, 10))
                edges.append(Edge(owner, kind, line, head, label, point(middle), size + 2))
        return sorted(edges, key=lambda edge: ("term", "backpointer", "best").index(edge.kind))


def _emissions(trace: Trace) -> dict[tuple[int, tuple[str, ...]], float]:
    """By column and state. Every edge into a state has the same one."""
    backward = trace.algorithm == "backward"
    return {
        (index + backward, term.state if backward else cell.state): term.factors[1].value
        for index, column in enumerate(trace.columns)
        for cell in column.cells
        for term in cell.terms
        if len(term.factors) > 1
    }


def _foot(column: Column) -> str:
    return f"+{column.other_cells:,} more" if column.other_cells else "no path" * (not column.cells)


def _cell_width(word: str, boxes: list[Box]) -> int:
    """Even, so that a column's middle is a whole pixel."""
    widths = [text_width(word, 16) - 12, 36]
    for box in boxes:
        state = text_width(box.previous_tag, 11) + text_width(box.tag, 14) + 4
        widths += [state + text_width(box.posterior, 11), text_width(box.value, 12)]
        widths.append(text_width(box.emission, 10.5))
    return 2 * math.ceil(max(widths) / 2) + 14


def _shade(posterior: float) -> str:
    mixed = (round(a + (b - a) * posterior) for a, b in zip(_PALEST, _DEEPEST, strict=True))
    return "#" + bytes(mixed).hex()
