"""A trellis as a drawing: alone, in a notebook, or in a page that needs no other file.

The drawing is cut into panels, a column each, which are set in lines like words. A panel holds its
column's cells and the edges in their arithmetic. So its edges run to its left side, or for the
backward algorithm to its right, where the neighbouring panel's cells stand.
"""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hmmtag.models.markov.trace import Cell, Enumeration, Rival, State, Trace
from hmmtag.report import trellis_text as wording
from hmmtag.report.formatting import name, number, shortened, state_name, text_width
from hmmtag.report.svg import arrowhead, point, render_template
from hmmtag.report.trellis_text import SYMBOLS, from_log, sections, share

_MARGIN = 16
_PAGE_WIDTH, _WIDEST = 1240, 1400  # a laptop's screen; and more, if that saves wrapping
_NARROWEST = 520  # room for the key
_SENTENCE_LINE, _KEY_LINE, _BETWEEN_LINES = 58, 18, 14

_TOP, _BETWEEN_CELLS = 40, 12
_CELL_HEIGHT, _LINE = 42, 16
_GAP, _GAP_PER_ROW = 22, 5  # between columns: tall ones need more room for their edges
_LONGEST_WORD = 24
_MOST_LABELLED_ROWS, _MOST_LABELLED_WORDS = 4, 6
_PALEST, _DEEPEST = (255, 255, 255), (150, 200, 247)  # posteriors of 0 and 1


@dataclass(frozen=True, repr=False)
class Explanation:
    """A sentence's trellis, which draws itself in a notebook.

    Where the model has no path, `tags` is empty and both logarithms are -inf.
    """

    words: list[str]
    tags: list[str]  # the best path, as `tag` gives it
    log_prob: float  # of that path
    log_likelihood: float  # of all paths
    # For each word, {state: the algorithm's value}. A state is a tag, or a pair of tags.
    cells: list[dict[str | State, float]]
    _trace: Trace

    def __repr__(self) -> str:
        pairs = map("/".join, zip(self.words, self.tags, strict=False))
        return f"<hmmtag explanation: {self._trace.dead_end or ' '.join(pairs)}>"

    def _repr_html_(self) -> str:
        # Without scripts or style sheets, which notebooks strip out or let leak.
        return f"<div>{trellis_drawing(self._trace)}</div>"


class _TaggedWord(NamedTuple):
    word: str
    tag: str
    doubt: str  # the other tag, if the word is doubtful

    @property
    def width(self) -> int:
        return round(max(text_width(self.word, 19), text_width(self.tag + self.doubt, 13))) + 12


def trellis_drawing(trace: Trace) -> str:
    panels, words = _panels(trace), _tagged_words(trace)
    lines = list(_lines([panel.width for panel in panels]))
    word_lines = list(_lines([word.width + 4 for word in words]))
    used = [x + panels[at].width for line in lines for at, x in line]
    used += [x + words[at].width for line in word_lines for at, x in line]
    width = max(*used, _NARROWEST) + _MARGIN
    letters = int((min(width, 900) - 2 * _MARGIN) / text_width("n", 13) * 1.1)

    y = _MARGIN + _SENTENCE_LINE * len(word_lines)
    placed_words = [
        (x, _MARGIN + _SENTENCE_LINE * row, words[at])
        for row, line in enumerate(word_lines)
        for at, x in line
    ]
    placed_panels = []
    for line in lines:
        placed_panels += [(x, y, panels[at]) for at, x in line]
        y += max(panels[at].height for at, _ in line) + _BETWEEN_LINES
    # The reason for a dead end quotes a word, which may be too wide for a drawing.
    notes = ["The model has no possible path."] * bool(trace.dead_end)
    key = [*notes, *_key(trace), " ".join(wording.notes(trace, names_factors=False))]
    key.append(wording.lesson(trace))
    key_lines = [
        line for part in key for line in textwrap.wrap(part, letters, break_on_hyphens=False)
    ]
    return render_template(
        "trellis.svg.j2",
        title=f"Trellis of: {shortened(' '.join(trace.words), 400)}",
        width=width,
        height=y + _KEY_LINE * len(key_lines) + _MARGIN,
        words=placed_words,
        panels=placed_panels,
        key=[(y + _KEY_LINE * row, line) for row, line in enumerate(key_lines, 1)],
    )


def trellis_page(trace: Trace, rival: Rival | None = None, paths: Enumeration | None = None) -> str:
    closest = wording.closest_decision(trace)
    return render_template(
        "trellis.html.j2",
        sentence=shortened(" ".join(trace.words), 400),
        backward=trace.algorithm == "backward",
        words=_tagged_words(trace),
        summary=f"{wording.summary(trace)} {wording.lesson(trace)}".strip(),
        opening=closest.position if closest else "",
        panels=_panels(trace),
        key=[*_key(trace), *wording.notes(trace)],
        sections=list(sections(trace, rival, paths)),
    )


def _tagged_words(trace: Trace) -> list[_TaggedWord]:
    words = [name(shortened(word, 40)) for word in trace.words]
    if not trace.tags:
        return [_TaggedWord(word, "", "") for word in words]
    return [
        _TaggedWord(
            word,
            name(shortened(each.tag, 40)),
            f" or {name(shortened(each.rival, 40))}?" if each.is_doubtful and each.rival else "",
        )
        for word, each in zip(words, wording.decisions(trace), strict=True)
    ]


def _lines(widths: Sequence[int]) -> Iterator[list[tuple[int, int]]]:
    """Items set in lines: (an item's index, its x)."""
    line: list[tuple[int, int]] = []
    x, widest = _MARGIN, _WIDEST if sum(widths) + 2 * _MARGIN <= _WIDEST else _PAGE_WIDTH
    for index, width in enumerate(widths):
        if line and x + width > widest - _MARGIN:
            yield line
            line, x = [], _MARGIN
        line.append((index, x))
        x += width
    yield line


def _key(trace: Trace) -> Iterator[str]:
    yield wording.heading(trace).replace(f"cell's {SYMBOLS[trace.algorithm]}", "cell's last number")
    if is_small(trace):
        yield 'An edge shows its transition probability, and "emits" is a cell\'s emission.'
    arrows = " Arrows are backpointers." * (trace.algorithm == "viterbi")
    if trace.dead_end:
        yield arrows.strip()
        return
    if trace.algorithm == "forward":
        yield f"All paths together have {from_log(trace.log_likelihood)}."
    yield f"The best path is in orange.{arrows} Blue and % show how likely each state is."
    if any(each.is_doubtful for each in wording.decisions(trace)):
        yield f"A word is marked in yellow if its tag is less than {share(wording.SURE)} likely."


class Edge(NamedTuple):
    owner: int  # the cell whose arithmetic has it
    kind: str  # "best", "backpointer" or "term"
    line: str  # SVG path data
    head: str
    label: str
    label_place: str
    label_width: int


def is_small(trace: Trace) -> bool:
    """Small enough for a number on every edge."""
    tallest = max(len(column.cells) for column in trace.columns)
    # States that are pairs of tags make wider cells.
    size = len(trace.words) * max(len(cell.state) for each in trace.columns for cell in each.cells)
    return tallest <= _MOST_LABELLED_ROWS and size <= _MOST_LABELLED_WORDS


def _panels(trace: Trace) -> list["_Panel"]:
    layout = _Layout(trace)
    return [_Panel(layout, index) for index in range(len(layout.tops))]


class _Layout:
    """What all the panels of a trellis share."""

    def __init__(self, trace: Trace) -> None:
        self.trace, self.is_small = trace, is_small(trace)
        self.emissions = _emissions(trace) if self.is_small else {}
        self.cell_height = _CELL_HEIGHT + _LINE * self.is_small
        pitch, fixed = self.cell_height + _BETWEEN_CELLS, wording.fixed_rows(trace)
        if self.is_small:  # room for the labels of a cell's edges, and a space after them
            pitch = max(pitch, _LINE * (max(len(column.cells) for column in trace.columns) + 2))
        cell_count = sum(len(column.cells) for column in trace.columns[1:-1])
        if 3 * cell_count < 2 * len(fixed) * len(trace.words) and not trace.has_all_states:
            fixed = {}  # a grid with many blanks makes long, steep edges
        self.tops = [  # [shown columns][cells]
            [round(_TOP + pitch * row) for row in _rows(trace.columns[index].cells, fixed)]
            for index in wording.shown_columns(trace)
        ]


def _rows(cells: Sequence[Cell], fixed: dict[State, int]) -> list[float]:
    """With a row for each state, the start and end stand at mid-height. Otherwise the best path
    runs along the top, and the other states hang below it."""
    if fixed:
        return [fixed.get(cell.state, (len(fixed) - 1) / 2) for cell in cells]
    ranked = sorted(cells, key=lambda cell: (not cell.on_path, -(cell.posterior or 0)))
    return [ranked.index(cell) for cell in cells]


class _Box:
    """A cell, as it is drawn."""

    def __init__(self, layout: _Layout, index: int, cell: Cell, y: int) -> None:
        is_word = 0 < index <= len(layout.trace.words)
        emission = layout.emissions.get((index, cell.state))  # only where the edges are labelled
        self.cell, self.y, self.value = cell, y, from_log(cell.log_value)
        self.previous_tag, self.tag = state_name(cell.state[:-1]), name(cell.state[-1])
        self.emission = "" if emission is None else f"emits {number(emission)}"
        self.posterior = share(cell.posterior) if is_word and cell.posterior is not None else ""
        self.fill = _shade(cell.posterior or 0) if is_word else "#eef0f2"
        self.arithmetic = wording.arithmetic(layout.trace, index, cell)


class _Panel:
    def __init__(self, layout: _Layout, index: int) -> None:
        trace, tops = layout.trace, layout.tops[index]
        column, backward = trace.columns[index], trace.algorithm == "backward"
        self.position, self.word = None, "end" if index else "start"
        if 0 < index <= len(trace.words):
            self.position, self.word = index - 1, name(shortened(column.word, _LONGEST_WORD))
        self.boxes = [_Box(layout, index, *each) for each in zip(column.cells, tops, strict=True)]
        self.cell_width, self.cell_height = _cell_width(self.word, self.boxes), layout.cell_height
        gap, self.edges, beside = 2, [], index + 1 if backward else index - 1
        if 0 <= beside < len(layout.tops):
            gap = _gap(layout, index, beside)
            near, far = (2 + self.cell_width, 2 + self.cell_width + gap) if backward else (gap, 0)
            self.edges = _edges(layout, index, beside, near, far)
        self.left, self.width = 2 if backward else gap, gap + self.cell_width + 2
        self.foot = (
            f"+{column.other_cells:,} more" if column.other_cells else "no path" * (not tops)
        )
        lowest = max([*tops, *(layout.tops[beside] if self.edges else ()), _TOP])
        self.height = lowest + self.cell_height + 6 + 18 * bool(self.foot)


def _gap(layout: _Layout, index: int, beside: int) -> int:
    """The room for the edges between two columns."""
    rows = max(len(layout.tops[index]), len(layout.tops[beside]))
    if not layout.is_small:
        return _GAP + _GAP_PER_ROW * min(rows, 12)
    terms = [term for cell in layout.trace.columns[index].cells for term in cell.terms]
    labels = [number(term.factors[0].value) for term in terms if term.factors]
    widest = max((text_width(label, 11) for label in labels), default=0)
    return round(max((widest / 2 + 8) * _parts(len(layout.tops[beside])), widest + 40, 44 * rows))


def _parts(neighbours: int) -> int:
    """A label stands at 1 / this of its edge's length, which keeps a cell's labels together."""
    return neighbours + 1 + (neighbours > 1)


def _edges(layout: _Layout, index: int, beside: int, near: int, far: int) -> list[Edge]:
    """From the x `near` to the x `far`. The strongest kinds come last, and so lie on top."""
    edges, others = [], layout.trace.columns[beside].cells
    for owner, cell in enumerate(layout.trace.columns[index].cells):
        for term in cell.terms:
            if term.cell is None or not all(factor.value for factor in term.factors):
                continue
            kind = "backpointer" if term.chosen else "term"
            kind = "best" if cell.on_path and others[term.cell].on_path else kind
            tail = complex(near, layout.tops[index][owner] + layout.cell_height / 2)
            tip = complex(far, layout.tops[beside][term.cell] + layout.cell_height / 2)
            middle = tail + (tip - tail) / _parts(len(others))
            has_label = layout.is_small and term.factors
            label = number(term.factors[0].value) if has_label else ""
            head = arrowhead(tail, tip, 11 if kind == "best" else 8) if term.chosen else ""
            if head:
                tip += (tail - tip) / abs(tail - tip) * 6  # or the line would blunt the head
            line, size = f"M{point(tail)}L{point(tip)}", math.ceil(text_width(label, 10))
            edges.append(Edge(owner, kind, line, head, label, point(middle), size + 2))
    return sorted(edges, key=lambda edge: ("term", "backpointer", "best").index(edge.kind))


def _emissions(trace: Trace) -> dict[tuple[int, State], float]:
    """By column and state. Every edge into a state has the same one."""
    backward = trace.algorithm == "backward"
    return {
        (index + backward, term.state if backward else cell.state): math.prod(
            factor.value for factor in term.factors[1:]
        )
        for index, column in enumerate(trace.columns)
        for cell in column.cells
        for term in cell.terms
        if len(term.factors) > 1
    }


def _cell_width(word: str, boxes: list[_Box]) -> int:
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
