"""Matches for a person to read: a line each, with the matches under each other; or their counts."""

import unicodedata
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtag.core.arrays import Ints
from hmmtag.core.columns import Strings
from hmmtag.io.source import by_origin
from hmmtag.io.template import Field, render_rows
from hmmtag.jobs.results import CountTable, Results
from hmmtag.report.formatting import harmless, shortened, visible
from hmmtag.search.matches import Matches

if TYPE_CHECKING:
    from hmmtag.io.tables import TextTable

_COLUMNS_A_WORD = 8  # room for the left context, which so seldom has to be cut
_LINE_DIGITS = 5
_WIDEST_PLACE, _WIDEST_CELL, _NARROWEST_CONTEXT = 40, 20, 10
_MATCH, _PLACE, _PLAIN = "\x1b[1;31m", "\x1b[35m", "\x1b[0m"


@dataclass
class Concordance(Results):
    """Its widths are fixed before the first line, so that it can be written as a stream."""

    width: int | None = None  # of the terminal, if the contexts are to be cut to fit it
    is_coloured: bool = False
    _cells_width: int | None = None

    needs_lemmas = False

    @property
    def needs_names(self) -> bool:
        return True

    def look_at(self, part: "TextTable") -> None:
        if self._cells_width is None:  # a little more, as ids grow longer
            self._cells_width = max(map(len, self._cells(part, slice(None))), default=0) + 2

    def prepare(self, matches: Matches) -> bytes:
        left, match, right = self._in_context(matches)
        text, columns = _as_shown(match.text)
        place, place_width = self._places(matches)
        room = self.context_words * _COLUMNS_A_WORD
        ends = right.ends
        if self.width:
            room = min(room, max((self.width - place_width - 16) // 2, _NARROWEST_CONTEXT))
            last = columns[match.starts] + self.width - place_width - room - 7
            ends = np.minimum(ends, columns.searchsorted(last, "right") - 1)
        starts = np.maximum(left.starts, columns.searchsorted(columns[left.ends] - room))
        is_cut = starts > left.starts
        match_colour, plain = (_MATCH, _PLAIN) if self.is_coloured else ("", "")
        return render_rows(
            len(matches),
            *(_PLACE * self.is_coloured, *place, plain),
            _spaces(1 + room - is_cut - (columns[left.ends] - columns[starts])),
            *(Field("…", where=is_cut), Strings(text, starts, left.ends)),
            *(f"  {match_colour}", Strings(text, match.starts, match.ends), plain),
            *(Field("  ", where=right.starts < right.ends), Strings(text, right.starts, ends)),
            *(Field("…", where=(ends < right.ends) & (right.starts < right.ends)), "\n"),
        )

    def _places(self, matches: Matches) -> tuple[list[Any], int]:
        """The template of where each match is, and the width to which it is padded."""
        block = matches.block
        if block.table:
            width = min(self._cells_width or 0, self._widest_place)
            cells = by_origin(matches.rows, partial(self._cells, block.table))
            columns = _as_shown(cells.text)[1]
            return [cells, _spaces(width - columns[cells.ends] + columns[cells.starts])], width
        name, lines = self._name(block.source), block.lines()[matches.firsts]
        used = sum(map(_width, name)) + 2 + np.log10(lines).astype(np.int64)
        return [name, ":", lines, _spaces(self._names_width - used)], self._names_width

    def _cells(self, table: "TextTable", rows: slice) -> list[str]:
        source = [self._name(table.source)] * (len(self.files) > 1)
        cells = ([shortened(cell, _WIDEST_CELL) for cell in row] for row in table.cells(rows))
        return [harmless(shortened(" ".join(source + row), self._widest_place)) for row in cells]

    def _name(self, path: str) -> str:
        """On a terminal, only the end of a long path."""
        most = self._widest_place - _LINE_DIGITS
        return harmless(f"…{path[-most:]}" if self.width and len(path) > most + 1 else path)

    @property
    def _widest_place(self) -> int:
        return min(_WIDEST_PLACE, max(self.width // 3, 15)) if self.width else _WIDEST_PLACE

    @cached_property
    def _names_width(self) -> int:
        widths = [sum(map(_width, self._name(file.name))) for file in self.files]
        return max(widths) + 1 + _LINE_DIGITS


class Ranking(CountTable):
    def finish(self) -> None:
        if not self.by:
            counts, lemmas = self.columns["count"].tolist(), self.columns["lemma"].tolist()
            width = len(str(max(counts, default=0)))
            pairs = zip(counts, lemmas, strict=True)
            lines = [f"{count:{width}}  {visible(lemma)}\n" for count, lemma in pairs]
            self.output.append("".join(lines).encode())
        elif size := len(self.columns["count"]):
            cells = [_padded(*column) for column in self.columns.items()]
            parts = [part for cell in cells for part in (*cell, "  ")]
            self.output.append(render_rows(size + 1, *parts[:-1], "\n"))


def _padded(name: str, column: Any) -> tuple[Strings, Strings]:
    """A column under its name, and the spaces that align it: text to the left, numbers right."""
    is_text, kinds = isinstance(column, Strings), np.arange(len(column))
    if is_text:
        cells = column.tolist()
    else:  # few numbers are distinct
        numbers, kinds = np.unique(column, return_inverse=True)
        cells = [f"{own:.1f}" if isinstance(own, float) else str(own) for own in numbers.tolist()]
    own = Strings.of([name, *cells]).take(np.append(0, kinds + 1))
    own.text, places = _as_shown(own.text)
    widths = places[own.ends] - places[own.starts]
    widest = max(widths[widths <= _WIDEST_PLACE].max(initial=0), widths[0])
    spaces = _spaces(np.maximum(widest - widths, 0))
    return (own, spaces) if is_text else (spaces, own)


def _as_shown(text: str) -> tuple[str, Ints]:
    """The harmless text, and [characters + 1] the columns of a terminal that it has taken."""
    codes = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")
    unusual = np.flatnonzero((codes < 0x20) | (codes > 0x7E))
    distinct, kinds = np.unique(codes[unusual], return_inverse=True)
    met = "".join(map(chr, distinct.tolist()))
    text = text if harmless(met) == met else harmless(text)
    widths = np.array([*map(_width, harmless(met))], np.int64)
    if (widths == 1).all():
        return text, np.arange(len(text) + 1, dtype=np.int64)
    steps = np.ones(len(text) + 1, np.int64)
    steps[0], steps[unusual + 1] = 0, widths[kinds]
    return text, np.cumsum(steps)


def _width(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def _spaces(counts: Ints) -> Strings:
    return Strings(" " * int(counts.max()), np.zeros(len(counts), np.int64), counts)
