"""Works out from a table's first lines how its cells are separated and which column is which."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from hmmtag.errors import DataError, listed
from hmmtag.io.formats import tokens
from hmmtag.io.formats.detection import familiar_share
from hmmtag.io.formats.markup import is_markup
from hmmtag.io.formats.records import SEPARATOR_HINT, TITLE_ROWS, read_records, unguarded
from hmmtag.io.source import NAMED_COLUMNS, WORD_COLUMNS, trimmed

QUOTED = re.compile(r'"((?:[^"]|"")+)"')
# Header cells, in lower case and with only their letters.
_WORD_NAME = re.compile(r"(word|token|form|wordform|wort|mot|palabra|parola)s?|text|orth")
_TAG_NAME = re.compile(r"([uxc]?pos|gold)?(tag|label)s?|[uxc]?pos|partofspeech|wortart|etiqueta")
_SENTENCE_NAME = re.compile(r"(sentence|sent|satz)(id|idx|index|no|nr|num|number)?|sid")
_DOCUMENT_NAME = re.compile(r"(doc|document|file|source|text|article)(id|no|name)|doc|file|source")
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
_SENTENCE_ID = re.compile(r"\D{0,20}\d[\d._-]*")


@dataclass
class Layout:
    """Columns count from 0."""

    delimiter: str  # " " stands for any white space
    width: int = 1
    most_cells: int = 1  # in a row, counting the empty ones at its end
    is_from_spreadsheet: bool = False
    title_rows: int = 0  # lines above the header that are not blank
    header: list[str] | None = None
    quoted: bool = False
    word: int = 0
    tag: int | None = None
    sentence: int | None = None  # holds the sentence's id
    position: int | None = None  # holds the word's number, which starts again in each sentence
    document: tuple[int, ...] = ()  # the columns within which sentence ids may start again
    offset: int | None = None  # holds the word's start, in a table that we wrote

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str, list[str]]]:
        """Each row's line number, first line and cells. A row of markup has no cells."""
        if self.delimiter == " ":
            for number, line in lines:
                yield number, line, [] if is_markup(line.strip()) else self._spaced_cells(line)
            return
        ended = ((number, f"{line}\n") for number, line in lines)
        for number, line, cells, spans_lines, _ in read_records(ended, self.delimiter, self._spans):
            if self.delimiter == "\t" and '"' in line and not spans_lines:
                cells = [self.unquote(trimmed(cell)) for cell in line.split("\t")]
            elif self.delimiter == "," and "'" in line:
                cells = [unguarded(cell) for cell in cells]
            is_blank = not "".join(cells).strip() or is_markup(line.strip())
            yield number, line, [] if is_blank else [trimmed(cell) for cell in cells]

    def _spans(self, column: int, start: str) -> bool:
        """Whether a quote mark may open a cell of several lines, and is not just a word."""
        if self.delimiter == "\t":
            return self.is_from_spreadsheet and column > 1 and start[0] not in "\t\n"
        return not start.startswith(self.delimiter)

    def _spaced_cells(self, line: str) -> list[str]:
        cells = tokens.split(line)
        word = self.word
        while len(cells) > max(self.width, word + 1) > 1 and _is_grouped(*cells[word : word + 2]):
            cells[word : word + 2] = [" ".join(cells[word : word + 2])]
        return cells

    def unquote(self, cell: str) -> str:
        # Between tabs a quote mark is mostly just a word; spreadsheets quote only these cells.
        found = QUOTED.fullmatch(cell)
        if found and (self.quoted or '"' in found[1] or found[1] in (",", ";")):
            return found[1].replace('""', '"')
        return cell


def _is_grouped(number: str, group: str) -> bool:
    """Whether two cells are one number, as in 10 000."""
    return number.replace(" ", "").isdecimal() and len(group) == 3 and group.isdecimal()


def _letters(cell: str) -> str:
    return "".join(filter(str.isalpha, cell.lower()))


def _find(name: re.Pattern[str], header: Sequence[str]) -> int | None:
    return next((at for at, cell in enumerate(header) if name.fullmatch(_letters(cell))), None)


def is_header(cells: Sequence[str]) -> bool:
    return (
        sum(_find(name, cells) is not None for name in (_WORD_NAME, _TAG_NAME, _SENTENCE_NAME)) > 1
    )


def filled(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def work_out(lines: list[str], column: str | None) -> tuple[Layout, list[list[str]]]:
    """The layout, and the rows under its header. `lines` are not blank."""
    lines = [line for line in lines if not is_markup(line.strip()) and not starts_document(line)]
    layout = Layout(find_delimiter(lines))
    layout.is_from_spreadsheet = any(is_header(line.split("\t")) for line in lines[:TITLE_ROWS])
    whole = [cells for _, _, cells in layout.rows(enumerate(lines)) if cells]
    rows = [filled(cells) for cells in whole]
    layout.width = _usual_width(rows)
    layout.most_cells = _usual_width(whole)
    first_full = next((row for row in rows if len(row) >= layout.width), [])
    layout.quoted = len(first_full) > 1 and all(map(QUOTED.fullmatch, first_full))
    for above, row in enumerate(rows[:TITLE_ROWS]):
        below = rows[above + 1 :]
        is_foreign = row is first_full and _differs_in_kind(row, below, layout.delimiter)
        if len(row) > 1 and (is_header(row) or is_foreign or _names_column(row, below, column)):
            if layout.delimiter == " " and (len(row) != layout.width or row[-1].endswith(".")):
                continue
            layout.title_rows, layout.quoted = above, True
            layout.header = [layout.unquote(cell) for cell in row]
            rows = below
            layout.width = len(row)
            break
        if row is first_full and layout.delimiter != " " and not row[0].endswith(":"):
            break
    if layout.delimiter in "\t ":
        rows = [[layout.unquote(cell) for cell in row] for row in rows]
    if layout.header and layout.delimiter != " ":  # later columns may be mostly empty
        rows = [row + [""] * (layout.width - len(row)) if len(row) > 1 else row for row in rows]
    elif layout.most_cells > layout.width > 1:
        rows = [row[: layout.width] if len(row) <= layout.most_cells else row for row in rows]
    _place_columns(layout, [row for row in rows if len(row) == layout.width])
    return layout, rows


def starts_document(line: str) -> bool:
    """As CoNLL-2003 marks it."""
    return line.lstrip().startswith("-DOCSTART-")


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(map(len, [row for row in rows if not row[0].startswith("#")] or rows))
    return max(widths or [2], key=lambda width: (widths[width], width > 1, -width))


def _differs_in_kind(row: list[str], below: list[list[str]], delimiter: str) -> bool:
    """A header in any language: a name above sentence numbers, or above tags in capitals."""
    full = [other for other in below if len(other) == len(row)]
    if delimiter == " " or len(full) < 5 or any(map(_NUMBER.fullmatch, row)):
        return False
    if len(row) > 2 and all(other[0].isdecimal() for other in full):
        return True
    in_capitals = all(other[-1] == other[-1].upper() for other in full)
    return delimiter in ",;" and in_capitals and row[-1] != row[-1].upper()


def _names_column(row: list[str], below: list[list[str]], column: str | None) -> bool:
    named = column is not None and not column.isdecimal()
    return named and column in row[1:] and not any(column in other for other in below)


def find_delimiter(lines: list[str]) -> str:
    if lines and (hint := SEPARATOR_HINT.match(lines[0])):
        return hint[1]
    rows = [line.strip(" ") for line in lines]
    rows = [row for row in rows if not row.startswith("#") or "\t" in row] or rows
    rows = [row for row in rows if row.strip("\t;,|")]  # a spreadsheet's empty rows say nothing
    shares = {mark: sum(mark in row.rstrip() for row in rows) for mark in "\t;,|"}
    best = max(shares, key=lambda mark: shares[mark])
    if 4 * shares["\t"] > len(rows):
        return "\t"
    # A word such as `,` or `1,000`, or a tag such as `N|Sg`, is no sign of a delimiter.
    spaced = sum(" " in row.replace(f"{best} ", best).replace(f" {best}", best) for row in rows)
    lone = sum(row.startswith(f"{best} ") or bool(_NUMBER.fullmatch(row)) for row in rows)
    if 2 * (shares[best] - lone) > len(rows) and (best != "|" or 2 * spaced < len(rows)):
        return best
    return " "


def _place_columns(layout: Layout, rows: list[list[str]]) -> None:
    """Go by the header's names where it has them, and else by what the cells look like."""
    header = layout.header or []
    for first in range(len(header)):
        if header[first : first + len(WORD_COLUMNS)] == WORD_COLUMNS:
            layout.sentence, layout.word, layout.tag, layout.offset = range(first, first + 4)
            layout.document = tuple(range(first))
            return
    columns = [list(cells) for cells in zip(*rows, strict=True)] or [[]] * layout.width
    numeric = [all(_NUMBER.fullmatch(cell) for cell in cells if cell) for cells in columns]
    word, tag, sentence = (_find(name, header) for name in (_WORD_NAME, _TAG_NAME, _SENTENCE_NAME))
    has_names = word is not None
    if word is None:
        # Ids and numbers come before the word, and leave room for it and its tag.
        word = 0
        while word in (tag, sentence) or (
            numeric[word + 1 :].count(False) > 1 and (numeric[word] or _is_id(columns[word]))
        ):
            word += 1
    for index, cells in enumerate(columns[:word]):
        if numeric[index] and _counts_words(cells):
            layout.position = index
        elif (
            sentence is None
            and _is_id(cells)
            and (not has_names or _letters(header[index]) == "id")
        ):
            sentence = index
    if tag is None and word + 1 < layout.width:
        later = [index for index in range(word + 1, layout.width) if not numeric[index]]
        tag = next((at for at in later if not _is_lemma(columns[at], columns[word])), word + 1)
        if not header and _is_swapped(columns[word], columns[tag]):
            word, tag = tag, word
    layout.word, layout.tag, layout.sentence = word, tag, sentence
    names = map(_letters, header[: sentence or 0])
    layout.document = tuple(at for at, name in enumerate(names) if _DOCUMENT_NAME.fullmatch(name))


def _is_swapped(words: list[str], tags: list[str]) -> bool:
    return len(set(words)) > 3 and familiar_share(words) > 0.5 > 5 * familiar_share(tags)


def _is_id(cells: list[str]) -> bool:
    """Ids repeat down a sentence, or stand only in its first row."""
    repeats = sum(below in (above, "") for above, below in pairwise(cells))
    return 2 * repeats >= len(cells) > 0 and all(
        _SENTENCE_ID.fullmatch(cell) for cell in cells if cell
    )


def _counts_words(cells: list[str]) -> bool:
    if not all(cell.isdecimal() and len(cell) < 9 for cell in cells) or _is_id(cells):
        return False
    return all(
        int(below) == int(above) + 1 or below == cells[0] for above, below in pairwise(cells)
    )


def _is_lemma(cells: list[str], words: list[str]) -> bool:
    pairs = [(cell, word) for cell, word in zip(cells, words, strict=True) if word.isalpha()]
    return 2 * sum(cell[:2].lower() == word[:2].lower() for cell, word in pairs) > len(pairs)


def choose_tag_column(layout: Layout, column: str | None, source: str) -> None:
    """Apply --column. A table without upos, xpos or morph in its header has just the one tag."""
    if column is None:
        return
    names = [cell.lower() for cell in layout.header or []]
    if column.lower() in names:
        layout.tag = names.index(column.lower())
    elif column.isdecimal() and int(column) <= layout.width:
        layout.tag = int(column) - 1
    elif column not in NAMED_COLUMNS:
        present = (
            f"its columns are {listed(names)}" if names else f"it has {layout.width} and no header"
        )
        raise DataError(f"no column {column!r}: {present}. Choose one with --column.", source)
    if layout.tag == layout.word:
        raise DataError(f"column {column} holds the words. Choose another with --column.", source)
