"""What a table of words needs on its way back from a spreadsheet: its text is rebuilt from the
offsets, and the slips of an edit are pointed out."""

from collections import Counter, deque
from itertools import pairwise

from hmmtag.core.sentence import Sentence
from hmmtag.errors import notice, shown
from hmmtag.io.formats.layout import Layout
from hmmtag.io.formats.records import unguarded
from hmmtag.io.formats.word_columns import WordColumns
from hmmtag.io.source import FIELD_NAMES, Reading, lazy_regex

NumberedRows = list[tuple[int, list[str]]]  # each one's line number and cells
_WIDEST_GAP = 80  # a wider one means that rows were deleted
_MOST_PARTS = 10  # of a multiword token
_SMALL_INDENT, _MOST_DISORDER = 5, 5
# What a spreadsheet makes of 007, 1/2, 5% or -ish.
_COMPUTED = lazy_regex(r"[-+]?\d[\d.,:/ -]*(E[-+]\d+|%| [AP]M)?|\d+-[A-Z][a-z]{2}|#[A-Z/\d]+[?!]")


def cell_at(cells: list[str], index: int | None) -> str:
    return cells[index] if index is not None and index < len(cells) else ""


def column_of(rows: NumberedRows, index: int | None) -> list[str]:
    return [cells[index] if index is not None and index < len(cells) else "" for _, cells in rows]


class HandEdits:
    """A whole-text model's table has its tags twice: as tag, and as upos or xpos. If only one was
    edited, a notice says so. The column tag then wins, unless the user has named the other."""

    def __init__(
        self, layout: Layout, columns: WordColumns, usual_tag: int | None, reading: Reading
    ) -> None:
        self._columns, self._reading = columns, reading
        self._names = [*map(unguarded, layout.header)]
        further = columns.further if layout.header else {}
        self.allows_blanks = reading.keeps_columns and bool(further or columns.offset is not None)
        self._tag, self._twin, self._feats = columns.tag, None, None
        twin = _twin(usual_tag, further, layout.rows) if columns.offset is not None else None
        if twin is not None and columns.tag in (usual_tag, twin):
            is_named = columns.tag == twin and not reading.follows_model
            self._tag, self._twin = (twin, usual_tag) if is_named else (usual_tag, twin)
        if reading.column == "morph" and "morph" not in self._names and "upos" in further:
            self._feats = further.get("feats")
            if twin != further["upos"]:
                self._tag, self._twin = further["upos"], None
        self._slips: Counter[str] = Counter()
        self._first_slips: dict[str, str] = {}
        self._last: tuple[list[str], int, int] | None = None  # ids, sentence number and end
        self._seen: deque[tuple[object, ...]] = deque(maxlen=100)
        self._disorder = self._indent = 0

    def tags(self, rows: NumberedRows) -> list[str]:
        tags = [*map(str.strip, column_of(rows, self._tag))]
        if self._twin is None and self._feats is None and all(tags):
            return tags
        return [self._checked_tag(cells, line) for line, cells in rows]

    def _checked_tag(self, cells: list[str], line: int) -> str:
        tag = cell_at(cells, self._tag).strip()
        if self._twin is not None and (other := cell_at(cells, self._twin).strip()) != tag:
            if tag and other:
                used, unused = self._names[self._tag or 0], self._names[self._twin]
                fact = f"{used} is {shown(tag)} but {unused} is {shown(other)}"
                self._note(line, fact, f"The {used} column counts. Check any xpos and feats too.")
            tag = tag or other
        if not tag and self.allows_blanks and self._reading.tagged:
            self._note(line, "a word has no tag", "It is read as _.")
        if tag and (feats := cell_at(cells, self._feats)) not in ("", "_"):
            return f"{tag}|{feats}"
        return tag

    def column(self, at: int, sentence: Sentence, rows: NumberedRows) -> list[str]:
        if at == self._twin and self._feats is None and sentence.tags:
            return sentence.tags
        return [cell or "_" for cell in column_of(rows, at)]

    def place(self, sentence: Sentence, rows: NumberedRows) -> None:
        """Give it its text and its row's other cells, if the table is one that we wrote."""
        columns, first = self._columns, rows[0][1]
        if columns.offset is None:
            return
        spans = [(_number(row, columns.offset), _number(row, columns.end)) for _, row in rows]
        ids = [cell_at(first, at) for at in columns.document]
        self._check_order(sentence, ids, number := _number(first, columns.sentence), spans)
        sentence.paragraph_start = number == 0
        sentence.fields = {  # a column that someone has added holds notes on single words
            name: cell
            for at, (name, cell) in enumerate(zip(self._names, first, strict=False))
            if name.lower() not in FIELD_NAMES
            and cell
            and (at in columns.document or all(cell_at(row, at) == cell for _, row in rows))
        }
        pieces, starts, at = [], [], max(spans[0][0], 0)
        for index, (word, (start, end)) in enumerate(zip(sentence.words, spans, strict=True)):
            gap = _gap(sentence.words, spans, index) if index else 0
            pieces += [" " * gap, word]
            starts.append(at + gap)
            at += gap + len(word)
            if start < end != start + len(word) and _COMPUTED.fullmatch(word):
                fact = f"{shown(word)} stands for a word of {end - start} characters"
                advice = "A spreadsheet changes such words in CSV, but not in .xlsx."
                self._note(rows[index][0], fact, advice)
        sentence.text, sentence.starts = "".join(pieces), starts

    def report(self) -> None:
        for advice, count in self._slips.items():
            others = f" ({count:,} such words in all)" * (count > 1)
            notice(f"{self._reading.source}, {self._first_slips[advice]}{others}. {advice}")

    def _note(self, line: int, fact: str, advice: str) -> None:
        self._slips[advice] += 1
        self._first_slips.setdefault(advice, f"line {line}: {fact}")

    def _check_order(
        self, sentence: Sentence, ids: list[str], number: int, spans: list[tuple[int, int]]
    ) -> None:
        """Refuse a table that was sorted, but accept one from which rows were deleted.

        Both leave jumps in the offsets, so a running score tells them apart. A jump adds 2, or 4 if
        it goes back into a sentence that has been read, which deleting never causes. A sentence
        that follows on takes off 1, and so does each pair of words that are adjacent in the text.
        """
        key, start = (*ids, number), spans[0][0]
        last_ids, last_number, last_end = self._last or (ids, number - 1, 0)
        follows = ids == last_ids and number > last_number and start >= last_end
        is_next = follows and (number == last_number + 1 or len(spans) > 2)
        if number == 0:  # a text may be indented, a little or as the one before was
            is_next, self._indent = start < _SMALL_INDENT or start == self._indent, start
        evidence = -1 if is_next or start <= 1 else 4 if key in self._seen else 2
        neighbours = sum(0 <= after[0] - span[1] <= 1 for span, after in pairwise(spans))
        self._disorder = max(self._disorder + evidence - neighbours, 0)
        self._last = ids, number, max(spans[-1])
        self._seen.append(key)
        if self._disorder > _MOST_DISORDER:
            keys = [self._names[at] for at in self._columns.document[:1]]
            order = ", ".join([*keys, "sentence and start"])
            cause = f"the rows are out of order, so sentences are in pieces. Sort them by {order}."
            raise sentence.error(0, cause)


def _twin(tag: int | None, further: dict[str, int], sample: list[list[str]]) -> int | None:
    """The column that repeats the tags: upos, unless they are xpos or have features in them."""
    others = [at for name, at in further.items() if name in ("upos", "xpos") and at != tag]
    if tag is None or tag in further.values() or not others:
        return None
    same = {at: sum(cell_at(row, at) == cell_at(row, tag) for row in sample) for at in others}
    best = max(others, key=same.__getitem__)
    is_morph = any(cell_at(row, tag).startswith(f"{cell_at(row, best)}|") for row in sample)
    return None if is_morph or (best != further.get("upos") and not same[best]) else best


def _number(cells: list[str], index: int | None) -> int:
    """-1 if there is none. pandas writes 5.0 once a column has a gap."""
    cell = cell_at(cells, index).removesuffix(".0")
    return int(cell) if cell.isdecimal() and len(cell) < 18 else -1


def _gap(words: list[str], spans: list[tuple[int, int]], index: int) -> int:
    """The spaces before a word; one where the offsets do not tell. The words of a multiword token
    share its offsets, and are joined if they fill them."""
    (before, end), start = spans[index - 1], spans[index][0]
    if spans[index] == (before, end) and start < end:
        near = range(max(index - _MOST_PARTS, 0), min(index + _MOST_PARTS, len(words)))
        return int(sum(len(words[at]) for at in near if spans[at] == spans[index]) != end - start)
    gap = start - (end if end >= 0 else before + len(words[index - 1]))
    return gap if min(before, start) >= 0 and 0 <= gap <= _WIDEST_GAP else 1
