"""A token a line: columns split by tabs or spaces, and CSV or TSV from a spreadsheet."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any
from unicodedata import decimal

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.columns import Strings
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, notice, shown
from hmmtag.io.formats.corrected import HandEdits, NumberedRows, cell_at, column_of
from hmmtag.io.formats.heuristics import (
    Evidence,
    SentenceEnds,
    is_break,
    is_markup,
    is_punctuation,
    is_vertical,
    judge,
    marks_sentences,
    starts_document,
)
from hmmtag.io.formats.layout import NO_DELIMITER, QUOTED, SPACES, Layout, layout_of
from hmmtag.io.formats.names import filled, is_header
from hmmtag.io.formats.records import Record, unguarded, unguarded_throughout
from hmmtag.io.formats.word_columns import WordColumns, chosen_tag_column, sample_of, word_columns
from hmmtag.io.source import (
    Reading,
    Target,
    cannot_hold,
    fits_cell,
    in_pieces,
    lazy_regex,
    refusing,
    rows_within,
    usual_fields,
    word_table,
)
from hmmtag.io.template import ALL, CONTROLS, EachWord, Field, Rule, render, render_rows

_Markup = dict[int, list[str]]  # lines, by the row that they stand before
_SUSPICIOUS_LENGTH = 1000
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_ENTITY = lazy_regex(f"&({'|'.join(_ENTITIES)});")


def resembles(reading: Reading) -> Evidence:
    layout = layout_of(reading)
    columns, sample = word_columns(layout), sample_of(layout)
    rows = [row for row in sample if not _is_comment(row, layout)]
    full = [row for row in rows if len(row) == layout.width]
    is_spaced, has_cells = layout.delimiter == SPACES, layout.delimiter in ("\t", NO_DELIMITER)
    is_only_a_header = not rows and (reading.tagged or " " not in reading.head)
    has_blanks = reading.tagged and not is_spaced  # as a table of edits has
    # A list of short lines can start with "name tag" too, so spaces make no header by themselves.
    is_named = layout.header and (reading.tagged or (is_header(layout.header) and not is_spaced))
    if is_named and (2 * len(full) > len(rows) or is_only_a_header or has_blanks):
        return Evidence.TAGS
    if not full or len(full) < (0.5 if has_cells else 0.65) * len(rows):
        return Evidence.WORDS
    has_sentence_markup = any(marks_sentences(line.strip()) for line in reading.head.split("\n"))
    if columns.tag is None:
        stops = has_sentence_markup or any(is_punctuation(row[0]) for row in full)
        if reading.tagged or not (len(full) == len(rows) > 2 and stops and layout.width == 1):
            return Evidence.WORDS
        return Evidence.TAGS if len(rows) == len(sample) else Evidence.LIKELY_TAGS
    pairs = [(row[columns.word], row[columns.tag]) for row in full]
    if 10 * sum(" " in tag for _, tag in pairs) > len(pairs):
        return Evidence.WORDS
    is_asked_for = reading.tagged and (has_cells or (reading.column or "").isdecimal())
    if is_asked_for or (has_sentence_markup and has_cells):
        return Evidence.TAGS
    return _judge_rows(pairs, has_cells, layout.has_breaks, reading.tagged)


def _judge_rows(
    pairs: list[tuple[str, str]], has_cells: bool, has_breaks: bool, expects_tags: bool
) -> Evidence:
    """Any list of short lines has a second column, and reading that as tags would lose words."""
    evidence = judge(pairs, expects_tags)
    if expects_tags:
        return evidence
    if not has_cells and (len({*pairs}) < 3 or evidence is Evidence.UNSURE):
        return Evidence.WORDS
    is_in_sentences = has_cells and has_breaks and not any(" " in word for word, _ in pairs)
    if is_in_sentences and evidence is not Evidence.TAGS and judge(pairs, True) is Evidence.TAGS:
        return Evidence.LIKELY_TAGS
    return evidence


def read(chunks: Iterable[Any], reading: Reading) -> Iterator[Sentence]:
    layout = layout_of(reading)
    columns = usual = word_columns(layout)
    if layout.rows and reading.column:
        tag = chosen_tag_column(layout, usual, reading.column, reading.source)
        columns = replace(usual, tag=tag)
    edits, warned = HandEdits(layout, columns, usual.tag, reading), False
    further = columns.further if reading.keeps_columns else {}
    is_escaped = is_vertical(reading.head) and not reading.keeps_markup
    for rows, markup in _sentence_rows(chunks, layout, columns, reading):
        if is_escaped:
            rows = [(n, [*map(_unescaped, row)] if "&" in "".join(row) else row) for n, row in rows]
        if not rows:
            yield Sentence([], None, reading.source, markup=markup)
            continue
        try:
            sentence = _parse(rows, layout, columns, reading, edits)
        except DataError as error:
            reading.reject(error)
            continue
        edits.place(sentence, rows)
        reading.check_words(sentence.words, sentence.line)
        if len(rows) > _SUSPICIOUS_LENGTH and not warned:
            warned = True
            notice(
                f"{reading.source}, line {sentence.line}: a sentence of {len(rows):,} tokens. "
                "Sentences need an empty row between them, or a sentence-id column."
            )
        sentence.markup = markup or None
        sentence.further = {name: edits.column(at, sentence, rows) for name, at in further.items()}
        yield sentence
    edits.report()


def _unescaped(cell: str) -> str:
    """As CWB reads a vertical file: it knows only XML's own five entities."""
    return _ENTITY.sub(lambda found: _ENTITIES[found[1]], cell)


def _is_comment(cells: list[str], layout: Layout) -> bool:
    """`#` and `#tag` are words when the rest of their row is there."""
    if not cells[0].startswith("#") or (layout.width == 1 and " " not in cells[0]):
        return cells[0] == "#" and len(cells) > 1
    if layout.delimiter == SPACES:
        return len(cells) != layout.width or cells[1] in ("newpar", "newdoc") or "=" in cells[2:3]
    return len(cells) == 1


def _cells(record: Record, layout: Layout, columns: WordColumns) -> list[str]:
    """Without the guards against formulas, and with a number such as 10 000 in one piece."""
    cells, word = record.cells, columns.word
    if layout.delimiter == SPACES:
        while len(cells) > max(layout.width, word + 1) > 1 and _is_grouped(*cells[word : word + 2]):
            cells[word : word + 2] = [" ".join(cells[word : word + 2])]
    elif "'" in record.first_line and layout.delimiter != NO_DELIMITER:
        if columns.offset is not None:  # a spreadsheet may have saved it anew
            return [*map(unguarded_throughout, cells)]
        if layout.delimiter == ",":
            return [*map(unguarded, cells)]
    return cells


def _is_grouped(number: str, group: str) -> bool:
    return number.replace(" ", "").isdecimal() and len(group) == 3 and group.isdecimal()


def _sentence_rows(
    chunks: Iterable[Any], layout: Layout, columns: WordColumns, reading: Reading
) -> Iterator[tuple[NumberedRows, _Markup]]:
    """Each line may end the sentence above it, and may be a token."""
    rows: NumberedRows = []
    markup: _Markup = {}
    keys = () if columns.sentence is None else (*columns.document, columns.sentence)
    ids, position, stops = [""] * len(keys), columns.position, None
    header = layout.header
    if not (keys or position is not None or layout.has_breaks):
        stops = SentenceEnds([_word_and_tag(row, columns) for row in layout.rows], reading)
    for record in layout.body(chunks, reading):
        number, line, cells = record.line, record.first_line, record.cells
        if "'" in line or len(cells) > layout.width:
            cells = _cells(record, layout, columns)
        if not cells and is_markup(tag := line.strip()):
            if rows and is_break(tag) and not tag.startswith("</"):  # it opens the next sentence
                yield rows, markup
                rows, markup = [], {}
            markup.setdefault(len(rows), []).append(tag)
            ends, is_token = is_break(tag), False
        elif not cells or ("-" in line and starts_document(line)):
            ends, is_token = not keys or bool(cells), False
        elif record.cells[: len(header)] == header != []:  # where files were joined
            ends, is_token = not keys or columns.offset is not None, False
        elif cells[0].startswith("#") and _is_comment(filled(cells), layout):
            continue
        elif columns.offset is not None:
            ends, is_token = _starts_our_sentence(cells, rows, keys, columns.offset), True
        elif keys:
            # An empty id cell continues the sentence above, and so does a blank row.
            named = [cell_at(cells, key) or above for key, above in zip(keys, ids, strict=True)]
            ends, ids = named != ids and _in_plain_digits(named) != _in_plain_digits(ids), named
            is_token = any(cell for index, cell in enumerate(cells) if index not in keys)
        elif stops:
            ends, is_token = stops.ends_before(*_word_and_tag(cells, columns)), True
        elif position is not None and rows:  # the words' numbers start again
            ends, is_token = cell_at(cells, position) == cell_at(rows[0][1], position), True
        else:
            ends, is_token = False, True
        if ends and rows:
            yield rows, markup
            rows, markup = [], {}
        if is_token:
            rows.append((number, cells))
            reading.check_length(len(rows), rows[0][0])
    if rows or (markup and reading.keeps_markup):
        yield rows, markup


def _in_plain_digits(ids: list[str]) -> list[list[object]]:
    return [[decimal(character, character) for character in id] for id in ids]


def _starts_our_sentence(
    cells: list[str], rows: NumberedRows, keys: Iterable[int], offset: int
) -> bool:
    """In a table that we wrote, two texts may have the same ids. Then the offsets start again.
    A row that someone has added may have neither."""
    if not rows:
        return False
    above = next((row for _, row in reversed(rows) if cell_at(row, offset)), rows[0][1])
    pairs = ((cell_at(cells, key), cell_at(above, key)) for key in keys)
    here, there = (cell_at(row, offset) for row in (cells, above))
    goes_back = bool(here) and here.zfill(20) < there.zfill(20)
    return goes_back or any(own != other and own and other for own, other in pairs)


def _word_and_tag(cells: list[str], columns: WordColumns) -> tuple[str, str]:
    return cell_at(cells, columns.word), cell_at(cells, columns.tag).strip()


def _is_shifted(cells: list[str], word: str, layout: Layout) -> bool:
    """A delimiter inside a word, or a missing cell, moves every later cell."""
    if layout.delimiter == SPACES:
        return len(cells) != layout.width
    cut_in_quotes = word.startswith('"') and len(word) > 1
    is_long = len(cells) > layout.most_cells and len(filled(cells)) > layout.width
    if layout.header:
        is_long = len(filled(cells)) > max(layout.width, layout.most_cells)
    return is_long and (layout.delimiter != "\t" or cut_in_quotes)


def _parse(
    rows: NumberedRows,
    layout: Layout,
    columns: WordColumns,
    reading: Reading,
    edits: HandEdits,
) -> Sentence:
    words, tags = column_of(rows, columns.word), edits.tags(rows)
    needs_tags = reading.tagged or (reading.keeps_tags and columns.tag is not None)
    needs_tags &= not edits.allows_blanks
    is_sound = all(words) and all(tags) and "\n" not in "".join(words + tags)
    if not is_sound or {len(cells) for _, cells in rows} != {layout.width}:
        for (number, cells), word, tag in zip(rows, words, tags, strict=True):
            if _is_shifted(cells, word, layout):
                cause = f"{len(cells)} columns, where other rows have {layout.width}. Mend the row."
                raise reading.error(cause, number)
            if not word:
                raise reading.error(f"no word in column {columns.word + 1}.", number)
            if "\n" in word or "\n" in tag:
                cause = "a quote opens here and closes on a later line."
                raise reading.error("a cell has a line break." if reading.sheet else cause, number)
            if not tag and needs_tags:
                raise reading.error(f"{shown(word)} has no tag beside it.", number)
    lines = [number for number, _ in rows]
    known = [tag or "_" for tag in tags] if any(tags) or reading.tagged else None
    return Sentence(words, known, reading.source, lines[0], lines=lines)


def _as_cell(cell: str) -> str | None:
    if not fits_cell(cell):
        return None
    return '"' + cell.replace('"', '""') + '"' if QUOTED.fullmatch(cell) else cell


def _as_only_cell(word: str) -> str | None:
    """None if it would be taken for a break or for several cells."""
    is_misread = " " in word or not word.isprintable() or is_markup(word) or starts_document(word)
    return word if fits_cell(word) and not is_misread else None


_CELL = Rule(_as_cell, f"{CONTROLS} ", '"')
_WORD = Rule(lambda word: None if starts_document(word) else _as_cell(word), f"{CONTROLS} ", '"-')
_ONLY_CELL = Rule(_as_only_cell, ALL)
_is_header = lru_cache(1 << 12)(is_header)


def write(block: Block, target: Target) -> Iterable[bytes]:
    columns = word_table(block, target.fields or usual_fields(block))
    first, *others = columns.values()
    cells = _other_cells(block) if block.table else ""
    if not target.fields:  # columns of the user's choosing need not read back
        _check_first_rows(block, [each for name, each in columns.items() if name != "confidence"])

    def write_words(only: slice) -> bytes:
        row: list[Any] = [Field(first, _WORD if others or target.fields else _ONLY_CELL)]
        for column in others:
            row += ["\t", Field(column, _CELL)]
        with refusing(block, "columns"):
            if block.table:
                end = Field("\n", where=np.diff(block.sentence_of_word, append=-1) != 0)
                return render_rows(block.word_count, *row, cells, "\n", end, only=only)
            before, after = _markup(block) if block.markup else ("", "\n")
            return render(block, EachWord(before, *row, "\n"), after)

    return in_pieces(cells, write_words)


def _check_first_rows(block: Block, columns: list[Any]) -> None:
    """Refuse a sentence that would be read as a header, or as cells with another separator."""
    first_words = block.first_words[:-1][np.diff(block.first_words) > 0]
    if len(columns) == 1:
        misread = [_seems_delimited(words) for words in block.word_lists() if words]
    else:
        first_rows = zip(*(column.take(first_words).tolist() for column in columns), strict=True)
        misread = [*map(_is_header, first_rows)]
    if any(misread):
        raise cannot_hold(block, first_words[misread.index(True)], "columns")


def _seems_delimited(words: Sequence[str]) -> bool:
    """Whether these lines, alone in a file, would be read as cells."""
    head = "\n".join(words)
    has_marks = any(len(word) > 1 and {*word} & {*",;|"} for word in words)
    return has_marks and layout_of(Reading("", head)).delimiter != SPACES


def _other_cells(block: Block) -> Strings:
    """[words] those of its row, each after a tab."""
    rows, own = block.table.cells_of(block), rows_within(block)
    for row in np.unique(own).tolist():
        for cell in rows[row]:
            if re.search(r"[\t\r\n]", cell):
                word = block.first_words[own.searchsorted(row)]
                cause = f"the columns format cannot hold {shown(cell)}. Write .csv."
                raise block.error(word, cause)
    return Strings.of(["\t".join(["", *cells]) for cells in rows]).take(own[block.sentence_of_word])


def _markup(block: Block) -> tuple[Strings, Strings]:
    """The lines before each word, and those after each sentence."""
    before, after = [], []
    for markup, size in zip(block.markup or (), np.diff(block.first_words).tolist(), strict=True):
        own = [(markup or {}).get(index, []) for index in range(size + 1)]
        *inner, closing = ["".join(f"{line}\n" for line in lines) for lines in own]
        before += inner
        after.append(closing + "\n" * (size > 0 and not any(map(marks_sentences, own[-1]))))
    return Strings.of(before), Strings.of(after)
