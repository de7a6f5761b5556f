"""Guessing a table's separator, header and columns from its first lines.

A corpus, with a token a row, gets a `Layout`; a table of texts gets a `Header`. They need different
evidence: in a corpus a comma or a quote mark is often a word, and in a text it is inside a cell.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from hmmtag.errors import DataError, listed, notice, shown
from hmmtag.io.decoding import lines_with_ends
from hmmtag.io.formats.heuristics import familiar_share, is_markup, is_punctuation, starts_document
from hmmtag.io.formats.records import SHEET_DELIMITER, read_records, unguarded, unguarded_throughout
from hmmtag.io.formats.text import split_tokens
from hmmtag.io.source import (
    FIELD_NAMES,
    FURTHER_COLUMNS,
    WORD_COLUMNS,
    Reading,
    lazy_regex,
    trimmed,
)

QUOTED = lazy_regex(r'"((?:[^"]|"")+)"')
_TITLE_ROWS = 10  # a spreadsheet's header is among its first so many
_SEPARATOR_HINT = lazy_regex(r"sep=([,;|\t])[^\S\r\n]*(?:[\r\n]|$)")  # Excel's own first line
# Header cells, in lower case and with only their letters.
_WORD_NAME = lazy_regex(r"(word|token|form|wordform|wort|mot|palabra|parola)s?|text|orth")
_TAG_NAME = lazy_regex(r"([uxc]?pos|gold)?(tag|label)s?|[uxc]?pos|partofspeech|wortart|etiqueta")
_SENTENCE_NAME = lazy_regex(r"(sentence|sent|satz)(id|idx|index|no|nr|num|number)?|sid")
_DOCUMENT_NAME = lazy_regex(r"(doc|document|file|source|text|article)(id|no|name)|doc|file|source")
_OUR_HEADER = lazy_regex(r'sentence"?([,;\t])"?word"?\1"?tag"?\1"?start')
_NUMBER = lazy_regex(r"[-+]?\d+([.,]\d+)?")
_SENTENCE_ID = lazy_regex(r"\D{0,20}\d[\d._-]*")
NO_DELIMITER = "\0"  # of a table with one column
SAMPLE_ROWS = 100
_MISSING = ("", "na", "n/a", "nan", "null", "none")
_PLACED, _TAG_COLUMNS = ("sentence", "word", "start"), ("tag", "upos", "xpos")
_NAME = lazy_regex(r"[^\W\d]([\w#/()%:.-]*[\w#)%?])?( [\w#/()%:-]+){0,2}")
_VALUE = lazy_regex(r"[-+]?\d[\d.,:/ TZ+-]*|(?i:true|false)")  # a number, a date or a flag
_TEXT_NAME = lazy_regex(
    r"(\w+[ _])?(text|review|comment|body|content|message|tweet|sentence|title|description|query)s?"
)
_QUOTED_TEXT = lazy_regex(r'[,;]"\w[^"]* [^"]*"([,;]\S|$)', re.MULTILINE)
TABLE_FILE = lazy_regex(r"\.[ct]sv(\.(gz|bz2|xz))?$", re.IGNORECASE)
_UNSPACED = lazy_regex("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]{3}")
_WORDS_IN_A_TEXT = 1.8  # on average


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
    end: int | None = None  # and its end

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str, list[str]]]:
        """Each row's line number, first line and cells. A row of markup has no cells."""
        if self.delimiter == " ":
            for number, line in lines:
                yield number, line, [] if is_markup(line.strip()) else self._spaced_cells(line)
            return
        ended = ((number, f"{line}\n") for number, line in lines)
        records = read_records(ended, self.delimiter, self._spans)
        for number, line, cells, spans_lines, _, _ in records:
            if self.delimiter == "\t" and '"' in line and not spans_lines:
                cells = [self.unquote(trimmed(cell)) for cell in line.split("\t")]
            if "'" in line and self.offset is not None:  # a spreadsheet may have saved it anew
                cells = [*map(unguarded_throughout, cells)]
            elif "'" in line and self.delimiter == ",":
                cells = [*map(unguarded, cells)]
            is_blank = not "".join(cells).strip() or is_markup(line.strip())
            yield number, line, [] if is_blank else [trimmed(cell) for cell in cells]

    def _spans(self, column: int, start: str) -> bool:
        """Whether a quote mark may open a cell of several lines, and is not just a word."""
        if self.delimiter == "\t":
            return self.is_from_spreadsheet and column > 1 and start[0] not in "\t\n"
        return not start.startswith(self.delimiter)

    def _spaced_cells(self, line: str) -> list[str]:
        cells = split_tokens(line)
        word = self.word
        while len(cells) > max(self.width, word + 1) > 1 and _is_grouped(*cells[word : word + 2]):
            cells[word : word + 2] = [" ".join(cells[word : word + 2])]
        return cells

    def unquote(self, cell: str) -> str:
        # Between tabs a quote mark is mostly just a word; spreadsheets quote only these cells.
        found = self.delimiter != SHEET_DELIMITER and QUOTED.fullmatch(cell)
        if found and (self.quoted or '"' in found[1] or found[1] in (",", ";")):
            return found[1].replace('""', '"')
        return cell


def _is_grouped(number: str, group: str) -> bool:
    """Whether two cells are one number, as in 10 000."""
    return number.replace(" ", "").isdecimal() and len(group) == 3 and group.isdecimal()


def _letters(cell: str) -> str:
    return "".join(filter(str.isalpha, cell.lower()))


def _named_columns(header: Sequence[str]) -> list[int | None]:
    """Which columns the header names as the word's, the tag's and the sentence id's."""
    return [
        next((at for at, cell in enumerate(header) if name.fullmatch(_letters(cell))), None)
        for name in (_WORD_NAME, _TAG_NAME, _SENTENCE_NAME)
    ]


def is_header(cells: Sequence[str]) -> bool:
    return _named_columns(cells).count(None) < 2


def filled(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def sniff_layout(reading: Reading) -> tuple[Layout, list[list[str]]]:
    """The layout, and a sample of the rows under its header."""
    lines, column = [line for line in reading.head.split("\n") if line.strip()], reading.column
    lines = [line for line in lines if not is_markup(line.strip()) and not starts_document(line)]
    layout = Layout(reading.delimiter or find_delimiter(lines))
    layout.is_from_spreadsheet = any(is_header(line.split("\t")) for line in lines[:_TITLE_ROWS])
    whole = [cells for _, _, cells in layout.rows(enumerate(lines)) if cells]
    rows = [filled(cells) for cells in whole]
    layout.width = _usual_width(rows)
    layout.most_cells = _usual_width(whole)
    first_full = next((row for row in rows if len(row) >= layout.width), [])
    layout.quoted = len(first_full) > 1 and all(map(QUOTED.fullmatch, first_full))
    for above, row in enumerate(rows[:_TITLE_ROWS]):
        below = rows[above + 1 :]
        stands_out = row is first_full and _differs_in_kind(row, below, layout.delimiter)
        if len(row) > 1 and (is_header(row) or stands_out or _names_column(row, below, column)):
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
    if lines and (hint := _SEPARATOR_HINT.match(lines[0])):
        return hint[1]
    for line in lines[:_TITLE_ROWS]:  # our own header, above cells that may hold anything
        if found := _OUR_HEADER.search(line):
            return found[1]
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


def _places(header: list[str]) -> dict[str, int]:
    """By lower-case name. The input's own Tag may stand beside our tag, which then counts."""
    named = [*enumerate(header)]
    return {name.lower(): at for at, name in reversed(named)} | {name: at for at, name in named}


def _place_columns(layout: Layout, rows: list[list[str]]) -> None:
    """Go by the header's names where it has them, and else by what the cells look like."""
    header = layout.header or []
    places = _places(header)
    if places.keys() >= {"sentence", "word", "start"}:
        layout.sentence, layout.word, layout.offset = map(places.__getitem__, _PLACED)
        layout.tag = next((places[name] for name in _TAG_COLUMNS if name in places), None)
        layout.end, first = places.get("end"), min(map(places.__getitem__, _PLACED))
        own = (at for at in range(first) if at not in map(places.get, FIELD_NAMES))
        layout.document = (*own, *([places["row"]] if places.get("row", 0) > first else []))
        return
    columns = [list(cells) for cells in zip(*rows, strict=True)] or [[]] * layout.width
    numeric = [all(_NUMBER.fullmatch(cell) for cell in cells if cell) for cells in columns]
    word, tag, sentence = _named_columns(header)
    has_names = word is not None
    if word is None:
        # Ids and numbers come before the word, and leave room for it and its tag.
        word = 0
        while word in (tag, sentence) or (
            numeric[word + 1 :].count(False) > 1 and (numeric[word] or _is_id(columns[word]))
        ):
            word += 1
    for index, cells in enumerate(columns[:word]):
        may_be_id = not has_names or _letters(header[index]) == "id"
        if numeric[index] and _counts_words(cells):
            layout.position = index
        elif sentence is None and may_be_id and _is_id(cells):
            sentence = index
    if tag is None and word + 1 < layout.width:
        later = [index for index in range(word + 1, layout.width) if not numeric[index]]
        tag = next((at for at in later if not _is_lemma(columns[at], columns[word])), word + 1)
        if not header and _is_swapped(columns[word], columns[tag]):
            word, tag = tag, word
    layout.word, layout.tag, layout.sentence = word, tag, sentence
    names = map(_letters, header[: sentence or 0])
    layout.document = tuple(at for at, name in enumerate(names) if _DOCUMENT_NAME.fullmatch(name))


def further_columns(layout: Layout, rows: list[list[str]]) -> dict[str, int]:
    """Where the lemmas and other such columns are. Without a header, only lemmas can be told."""
    if layout.header:
        places, first = _places(layout.header), 0
        if [*map(places.get, WORD_COLUMNS)] == [*range(layout.word - 1, layout.word + 4)]:
            first = layout.word  # in a table as we wrote it, those on the left were the input's
        return {name: places[name] for name in FURTHER_COLUMNS if places.get(name, -1) >= first}
    columns = [*map(list, zip(*(row for row in rows if len(row) == layout.width), strict=True))]
    others = (at for at in range(len(columns)) if at not in (layout.word, layout.tag))
    lemma = next((at for at in others if _is_lemma(columns[at], columns[layout.word])), None)
    return {} if lemma is None else {"lemma": lemma}


def holds_texts(layout: Layout, rows: list[list[str]]) -> bool:
    """Whether what passes for a corpus is a table of texts."""
    header, rows = layout.header or [], [row for row in rows if len(row) > layout.word]
    words = [row[layout.word] for row in rows if row[layout.word]]
    spaced = sum(words_in([word]) > 1 for word in words)
    if layout.width > 1 and 3 * spaced > 2 * len(words) > 2:  # more than even Vietnamese has
        return True
    tags = [row[layout.tag] for row in rows if layout.tag is not None and layout.tag < len(row)]
    if not (header and words) or familiar_share(tags) >= 0.5 or any(map(is_punctuation, words)):
        return False
    if _named_columns(header)[0] is not None:
        return spaced > 0 and _letters(header[layout.word]) == "text"
    columns = ([row[at] for row in rows if at < len(row)] for at in range(len(header)))
    return all(map(_VALUE.fullmatch, words)) or any(
        words_in(cells) >= _WORDS_IN_A_TEXT or (_is_text_name(name) and not _is_id(cells))
        for name, cells in zip(header, columns, strict=True)
    )


def _is_swapped(words: list[str], tags: list[str]) -> bool:
    return len(set(words)) > 3 and familiar_share(words) > 0.5 > 5 * familiar_share(tags)


def _is_id(cells: list[str]) -> bool:
    """Ids repeat down a sentence, or stand only in its first row."""
    repeats = sum(below in (above, "") for above, below in pairwise(cells))
    return 2 * repeats >= len(cells) > 0 and all(map(_SENTENCE_ID.fullmatch, filter(None, cells)))


def _counts_words(cells: list[str]) -> bool:
    if not all(cell.isdecimal() and len(cell) < 9 for cell in cells) or _is_id(cells):
        return False
    return all(
        int(below) == int(above) + 1 or below == cells[0] for above, below in pairwise(cells)
    )


def _is_lemma(cells: list[str], words: list[str]) -> bool:
    pairs = [(cell, word) for cell, word in zip(cells, words, strict=True) if word.isalpha()]
    return 2 * sum(cell[:2].lower() == word[:2].lower() for cell, word in pairs) > len(pairs)


class Header(NamedTuple):
    delimiter: str
    line: int  # 0 if the columns have no names, and go by their numbers
    names: list[str]
    below: list[list[str]]  # a sample
    text_column: int | None = None  # if it was chosen by its number

    @property
    def agreement(self) -> float:
        """The share of the rows below that have as many cells as the header."""
        return _mean([len(row) == len(self.names) for row in self.below] or [1])

    @property
    def is_tidy(self) -> bool:
        """Cutting at a text's own comma leaves a space before a cell, or a quote mark astray."""
        cells = [cell for row in [self.names, *self.below] for cell in row[1:]]
        faults = sum(
            cell[:1] == " " or (cell[-1:] == '"' and cell.count('"') % 2) for cell in cells
        )
        return bool(cells) and (self.delimiter == "\t" or 4 * faults < len(cells))

    @property
    def rank(self) -> tuple[int, ...]:
        """The true header ranks highest: a title above it is narrower, or has fewer cells."""
        is_sound = self.agreement >= 0.5
        by_tabs = self.delimiter == "\t" and self.agreement >= 0.9
        cell_count = len(filled(self.names)) - max(filled(self.names).count("") - 1, 0)
        return is_sound, by_tabs, is_sound and self.is_tidy, cell_count, -self.line


def no_such_column(source: str, name: str, names: Sequence[str]) -> DataError:
    return DataError(f"there is no column {shown(name)}. The columns are {listed(names)}.", source)


def position_of(name: str, names: Sequence[str]) -> int | None:
    """Spaces and case count only where they tell two columns apart."""
    for spell in (str, lambda text: text.strip().casefold()):
        if spell(name) in (spelled := [*map(spell, names)]):
            return spelled.index(spell(name))
    return None


def distinct(names: Sequence[str]) -> list[str]:
    """As pandas has it, a second note becomes note.1."""
    taken, uses, renamed = {*names}, Counter[str](), []
    for name in names:
        own = name
        while uses[name] and own in taken:
            own, uses[name] = f"{name}.{uses[name]}", uses[name] + 1
        uses[name] = uses[name] or 1
        taken.add(own)
        renamed.append(own)
    return renamed


def column_at(name: str, names: Sequence[str], source: str, known: int | None = None) -> int:
    """A number counts from 1, unless a column has it for a name."""
    if (found := position_of(name, names) if known is None else known) is not None:
        return found
    if not 0 < _as_number(name) <= len(names):
        raise no_such_column(source, name, names)
    return _as_number(name) - 1


def _as_number(name: str) -> int:
    return int(name) if name.isdecimal() and len(name) < 9 else 0


def find_header(reading: Reading, name: str) -> Header:
    if not (candidates := list(_candidates(reading))):
        raise reading.error("this table has no header.")
    best, number = _likeliest(candidates), _as_number(name)
    named = [each for each in candidates if position_of(name, distinct(each.names)) is not None]
    if not 0 < number <= len(best.names):
        if not named:
            raise no_such_column(reading.source, name, best.names)
        return _first_below_titles(named)
    return _header_by_position(
        [each for each in candidates if each.delimiter == best.delimiter], name, reading
    )


def _header_by_position(rows: list[Header], name: str, reading: Reading) -> Header:
    """Any row may have the number in a cell, so only the first below titles can be a header."""
    column, width = int(name) - 1, max(len(filled(row)) for row in [rows[0].names, *rows[0].below])
    first = next((each for each in rows if 2 * len(filled(each.names)) > width), rows[0])
    place, names = f"{reading.source}, line {first.line}", [*map(str.strip, first.names)]
    if _stands_out(first, column):
        if name in names:
            return first
        if not any(map(_is_text_name, names[column : column + 1])):
            notice(f"{place}: taken for the header. Naming the column would leave no doubt.")
        return first._replace(text_column=column)
    if _are_names(names):
        notice(f"{place}: taken for a row of data. If it is a header, give the column's name.")
    numbers = [str(at + 1) for at in range(max(width, column + 1))]
    return Header(first.delimiter, 0, numbers, [], column)


def _first_below_titles(named: list[Header]) -> Header:
    """Of the rows that have the column's name. Those further down are data."""
    header, *later = sorted(named, key=lambda each: (each.line, -each.agreement))
    for other in later:
        is_wider = len(filled(other.names)) > len(filled(header.names))
        if is_wider and other.agreement >= 0.5 and not any(map(_VALUE.fullmatch, other.names)):
            header = other
    return header


def _stands_out(row: Header, text_column: int) -> bool:
    """Whether it is plainly a header. In doubt it is data, which loses no row."""
    names = [name.strip() for name in filled(row.names)]
    numbers = names[names[:1] == [""] :]
    if len(numbers) > 1 and numbers == [*map(str, range(len(numbers)))]:  # pandas's own names
        return True
    if not _are_names([name for name in names if not name.isdecimal()]):
        return False
    for at, name in enumerate(names):
        cells = [other[at].strip() for other in row.below if other[at:] and other[at].strip()]
        if cells and all(map(_VALUE.fullmatch, cells)):
            is_index = not name and at == 0  # pandas's
            if is_index or not (_VALUE.fullmatch(name) or name.lower() in _MISSING):
                return True
        elif at == text_column and _is_text_name(name):
            return not any(map(_is_text_name, cells))
    return False


def _is_text_name(name: str) -> bool:
    return bool(_TEXT_NAME.fullmatch(name.lower()))


def _likeliest(candidates: list[Header]) -> Header:
    widest = max(candidates, key=lambda header: header.rank)
    above = [each for each in candidates if each.line <= widest.line and each.agreement >= 0.5]
    named = [
        each for each in above if len(each.names) == len(widest.names) and _are_names(each.names)
    ]
    return max(named, key=lambda header: header.rank, default=widest)


def _candidates(reading: Reading) -> Iterator[Header]:
    hint = _SEPARATOR_HINT.match(reading.head)
    known = reading.delimiter or (hint and hint[1])
    for delimiter in known or f"\t,;|{NO_DELIMITER}":
        records = read_records(lines_with_ends([reading.head], reading), delimiter)
        rows = [record for record in records if record.first_line.strip(f" {delimiter}")]
        rows = rows[bool(hint) and len(rows) > 1 : SAMPLE_ROWS]
        # A sheet's rows end with their last value.
        width = max(len(row.cells) for row in rows) if reading.delimiter and rows else 0
        cells = [row.cells + [""] * (width - len(row.cells)) for row in rows]
        for place, row in enumerate(rows[:_TITLE_ROWS]):
            if len(row.cells) > 1 or delimiter == NO_DELIMITER or known:
                later = range(place + 1, len(rows))
                below = [cells[at] for at in later if delimiter == "\t" or not rows[at].is_unclosed]
                yield Header(delimiter, row.line, cells[place], below)


def likely_text_column(reading: Reading, is_sure: bool) -> str | None:
    """None unless the text is a table of texts. `is_sure`: that much is known already."""
    if not (candidates := list(_candidates(reading))):
        return None
    header = _likeliest(candidates)
    names, rows = [name.strip() for name in header.names], header.below
    is_named = _are_names(header.names)
    if not is_named:
        names, rows = [str(at + 1) for at in range(len(names))], [header.names, *rows]
    sample = {name: [row[at] for row in rows if at < len(row)] for at, name in enumerate(names)}
    likely = wordiest(sample)
    if is_sure or TABLE_FILE.search(reading.source):
        return likely
    has_text_name = is_named and _is_text_name(likely)
    is_plain = has_text_name and header.line == 1 and header.is_tidy and rows
    is_wordy = is_plain or words_in(sample[likely]) >= _WORDS_IN_A_TEXT
    if len(names) == 1 or header.agreement < 0.9 or not is_wordy:
        return None
    if header.delimiter == "\t":
        is_indented = any(not "".join(cells).strip() for cells in sample.values())
        is_table = (len(rows) > 2 - is_named or has_text_name) and not is_indented
    else:
        # Prose has a space after its commas, and does not start each line with a number.
        is_tight = not any(name.startswith(" ") for name in header.names)
        is_numbered = len(rows) > 2 and all(row[0].isdecimal() for row in rows)
        has_quoted_cell = len(rows) > 1 and bool(_QUOTED_TEXT.search(reading.head))
        is_table = (is_named or is_numbered or has_quoted_cell) and (is_tight or has_text_name)
    return likely if is_table and header.line <= 3 else None


def wordiest(sample: Mapping[str, Iterable[object]]) -> str:
    """The column most likely to hold the texts."""

    def weight(name: str) -> float:
        cells = [cell for cell in sample[name] if not _VALUE.fullmatch(str(cell))]
        return words_in(cells) + _is_text_name(name.rpartition(".")[2])

    return max(sample, key=weight)


def words_in(cells: Iterable[object]) -> float:
    texts = [cell for cell in cells if isinstance(cell, str) and cell.strip()]
    unspaced = [0 if text.isascii() else len(_UNSPACED.findall(text)) for text in texts]
    return _mean([*map(max, (len(text.split()) for text in texts), unspaced)] or [0])


def _are_names(cells: list[str]) -> bool:
    """pandas leaves the name of its index empty."""
    names = [cell.strip() for cell in cells if cell]
    are_distinct = len(set(names)) == len(names) > 0
    return are_distinct and all(len(name) < 40 and _NAME.fullmatch(name) for name in names)


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)


def split_pairs(lines: list[str]) -> list[list[str]]:
    """The cells of a tag mapping's lines, by the separator that gives the most pairs of tags."""
    import csv

    def cells(line: str, mark: str) -> list[str]:
        try:
            found = next(csv.reader([line], delimiter=mark, strict=True, skipinitialspace=True))
        except csv.Error:  # a quotation mark that is itself a tag
            found = line.split(mark)
        return filled([cell.strip() for cell in found])

    def pairs(rows: list[list[str]]) -> int:
        return sum([len(cell.split()) for cell in row] == [1, 1] for row in rows)

    separated = [[cells(line, mark) for line in lines] for mark in "\t;,"]
    return max(*separated, [line.split() for line in lines], key=pairs)
