"""A token a line: columns split by tabs or spaces, and CSV or TSV from a spreadsheet."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.columns import Strings
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, listed, notice, shown
from hmmtag.io.decoding import numbered_lines
from hmmtag.io.formats.corrected import Corrections, NumberedRows, cell_at
from hmmtag.io.formats.heuristics import (
    SentenceEnds,
    Verdict,
    familiar_share,
    is_break,
    is_markup,
    is_punctuation,
    is_vertical,
    judge,
    marks_sentences,
    starts_document,
)
from hmmtag.io.formats.sniffer import (
    QUOTED,
    Layout,
    filled,
    find_delimiter,
    further_columns,
    holds_texts,
    is_header,
    sniff_layout,
)
from hmmtag.io.source import (
    NAMED_COLUMNS,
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


def has_texts_for_words(reading: Reading) -> bool:
    return holds_texts(*sniff_layout(reading))


def is_sheet_of_words(reading: Reading) -> bool:
    return not reading.head or (
        resembles(reading) is not Verdict.WORDS and not has_texts_for_words(reading)
    )


def names_its_columns(reading: Reading) -> bool:
    return is_header(sniff_layout(reading)[0].header or ())


def named_further_columns(reading: Reading) -> list[str]:
    """Those that a header names."""
    layout, sample = sniff_layout(reading)
    return [*further_columns(layout, sample)] if layout.header else []


def resembles(reading: Reading) -> Verdict:
    layout, rows = sniff_layout(reading)
    rows = [row for row in rows if not _is_comment(row, layout)]
    full = [row for row in rows if len(row) == layout.width]
    is_only_a_header = not rows and (reading.tagged or " " not in reading.head)
    # A line of prose can hold "word" and "tag" too, but not above rows as wide as itself.
    has_blanks = reading.tagged and layout.delimiter in (*"\t,;", reading.delimiter)  # corrections
    if layout.header and (2 * len(full) > len(rows) or is_only_a_header or has_blanks):
        return Verdict.TAGS
    if not full or len(full) < (0.5 if layout.delimiter == "\t" else 0.65) * len(rows):
        return Verdict.WORDS
    has_sentence_markup = any(marks_sentences(line.strip()) for line in reading.head.split("\n"))
    if layout.tag is None:
        stops = has_sentence_markup or any(is_punctuation(row[0]) for row in full)
        listed = len(full) == len(rows) > 2 and stops and layout.width == 1
        return Verdict.TAGS if listed and not reading.tagged else Verdict.WORDS
    pairs = [(row[layout.word], row[layout.tag]) for row in full]
    if 10 * sum(" " in tag for _, tag in pairs) > len(pairs):
        return Verdict.WORDS
    if has_sentence_markup and layout.delimiter == "\t":
        return Verdict.TAGS
    has_cells = layout.delimiter in ("\t", reading.delimiter)
    if reading.tagged and (has_cells or (reading.column or "").isdecimal()):
        return Verdict.TAGS
    if reading.tagged:
        return judge(pairs)
    # Any list of short lines has a second column, and reading it as tags would lose words.
    if layout.delimiter != "\t" and len(set(pairs)) < 3:
        return Verdict.WORDS
    if familiar_share([tag for _, tag in pairs]) >= 0.5 or any(is_punctuation(w) for w, _ in pairs):
        return judge(pairs)
    is_in_sentences = "\n\n" in reading.head.strip() and not any(" " in word for word, _ in pairs)
    if layout.delimiter == "\t" and is_in_sentences and judge(pairs) is Verdict.TAGS:
        return Verdict.TAGS
    unsure = layout.delimiter == "\t" and judge(pairs) is not Verdict.WORDS
    return Verdict.UNSURE if unsure else Verdict.WORDS


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    layout, sample = sniff_layout(reading)
    usual_tag = layout.tag
    if sample:
        _choose_tag_column(layout, reading.column, reading.source)
    corrections = Corrections(layout, usual_tag, sample, reading)
    stops, warned = _sentence_ends(layout, sample, reading), False
    further = further_columns(layout, sample) if reading.keeps_columns else {}
    is_escaped = is_vertical(reading.head) and not reading.keeps_markup
    for rows, markup in _sentence_rows(chunks, layout, reading, stops):
        if is_escaped:
            rows = [(n, [*map(_unescaped, row)] if "&" in "".join(row) else row) for n, row in rows]
        if not rows:
            yield Sentence([], None, reading.source, markup=markup)
            continue
        try:
            sentence = _parse(rows, layout, reading, corrections)
        except DataError as error:
            reading.reject(error)
            continue
        corrections.place(sentence, rows)
        reading.check_words(sentence.words, sentence.line)
        if len(rows) > _SUSPICIOUS_LENGTH and not warned:
            warned = True
            notice(
                f"{reading.source}, line {sentence.line}: a sentence of {len(rows):,} tokens. "
                "Sentences need an empty row between them, or a sentence-id column."
            )
        sentence.markup = markup or None
        sentence.further = {
            name: corrections.column(at, sentence, rows) for name, at in further.items()
        }
        yield sentence
    corrections.report()


def _unescaped(cell: str) -> str:
    """As CWB reads a vertical file: it knows only XML's own five entities."""
    return _ENTITY.sub(lambda found: _ENTITIES[found[1]], cell)


def _choose_tag_column(layout: Layout, column: str | None, source: str) -> None:
    """Apply --column. A table without upos, xpos or morph in its header has just the one tag."""
    if column is None:
        return
    names = [cell.lower() for cell in layout.header or []]
    if column in (layout.header or ()):  # the input's own Tag may stand beside our tag
        layout.tag = (layout.header or []).index(column)
    elif column.lower() in names:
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


def _is_comment(cells: list[str], layout: Layout) -> bool:
    """`#` and `#tag` are words when the rest of their row is there."""
    if not cells[0].startswith("#") or (layout.width == 1 and " " not in cells[0]):
        return cells[0] == "#" and len(cells) > 1
    if layout.delimiter == " ":
        return len(cells) != layout.width or cells[1] in ("newpar", "newdoc") or "=" in cells[2:3]
    return len(cells) == 1


def _sentence_ends(
    layout: Layout, sample: list[list[str]], reading: Reading
) -> SentenceEnds | None:
    """None if ids, empty rows or markup separate the sentences, so that no guess is needed."""
    rows = layout.rows(enumerate(reading.head.strip().split("\n")))
    below_header = [(line, cells) for _, line, cells in rows][layout.title_rows :]
    has_empty_row = any(not cells and not is_markup(line.strip()) for line, cells in below_header)
    is_numbered = layout.sentence is not None or layout.position is not None
    lines = map(str.strip, reading.head.removesuffix("\n").split("\n"))
    if is_numbered or has_empty_row or any(not line or marks_sentences(line) for line in lines):
        return None
    return SentenceEnds([_word_and_tag(row, layout) for row in sample], reading)


def _sentence_rows(
    chunks: Iterable[str], layout: Layout, reading: Reading, stops: SentenceEnds | None
) -> Iterator[tuple[NumberedRows, _Markup]]:
    """Each line may end the sentence above it, and may be a token."""
    rows: NumberedRows = []
    markup: _Markup = {}
    keys = () if layout.sentence is None else (*layout.document, layout.sentence)
    ids, titles, position = [""] * len(keys), layout.title_rows, layout.position
    for number, line, cells in layout.rows(numbered_lines(chunks, reading)):
        if not cells and is_markup(tag := line.strip()):
            if rows and is_break(tag) and not tag.startswith("</"):  # it opens the next sentence
                yield rows, markup
                rows, markup = [], {}
            markup.setdefault(len(rows), []).append(tag)
            ends, is_token = is_break(tag), False
        elif not cells or starts_document(line):
            ends, is_token = not keys or bool(cells), False
        elif titles:
            titles -= 1
            continue
        elif layout.header and filled(cells) == layout.header:  # also where files were joined
            ends, is_token = not keys or layout.offset is not None, False
        elif cells[0].startswith("#") and _is_comment(filled(cells), layout):
            continue
        elif layout.offset is not None:
            ends, is_token = _starts_our_sentence(cells, rows, keys, layout.offset), True
        elif keys:
            # An empty id cell continues the sentence above, and so does a blank row.
            named = [cell_at(cells, key) or above for key, above in zip(keys, ids, strict=True)]
            ends, ids = named != ids, named
            is_token = any(cell for index, cell in enumerate(cells) if index not in keys)
        elif stops:
            ends, is_token = stops.ends_before(*_word_and_tag(cells, layout)), True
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


def _word_and_tag(cells: list[str], layout: Layout) -> tuple[str, str]:
    return cell_at(cells, layout.word), "" if layout.tag is None else cell_at(
        cells, layout.tag
    ).strip()


def _is_shifted(cells: list[str], word: str, layout: Layout) -> bool:
    """A delimiter inside a word, or a missing cell, moves every later cell."""
    if layout.delimiter == " ":
        return len(cells) != layout.width
    cut_in_quotes = word.startswith('"') and len(word) > 1
    is_long = len(cells) > layout.most_cells and len(filled(cells)) > layout.width
    if layout.header:
        is_long = len(filled(cells)) > max(layout.width, layout.most_cells)
    return is_long and (layout.delimiter != "\t" or cut_in_quotes)


def _parse(
    rows: NumberedRows, layout: Layout, reading: Reading, corrections: Corrections
) -> Sentence:
    words, tags = [], []
    needs_tags = reading.tagged or (reading.keeps_tags and layout.tag is not None)
    needs_tags &= not corrections.allows_blanks
    for number, cells in rows:
        word, tag = cell_at(cells, layout.word), corrections.tag(cells, number)
        if _is_shifted(cells, word, layout):
            cause = f"{len(cells)} columns, where other rows have {layout.width}. Mend the row."
            raise reading.error(cause, number)
        if not word:
            raise reading.error(f"no word in column {layout.word + 1}.", number)
        if "\n" in word or "\n" in tag:
            cause = "a quote opens here and closes on a later line."
            raise reading.error("a cell has a line break." if reading.delimiter else cause, number)
        if not tag and needs_tags:
            raise reading.error(f"{shown(word)} has no tag beside it.", number)
        words.append(word)
        tags.append(tag)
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
        misread = [find_delimiter([*words]) != " " for words in block.word_lists() if words]
    else:
        first_rows = zip(*(column.take(first_words).tolist() for column in columns), strict=True)
        misread = [*map(_is_header, first_rows)]
    if any(misread):
        raise cannot_hold(block, first_words[misread.index(True)], "columns")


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
