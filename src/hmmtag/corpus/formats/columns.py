"""A token a line: columns split by tabs or spaces, and CSV or TSV from a spreadsheet."""

from collections.abc import Iterable, Iterator

from hmmtag.corpus.decoding import numbered_lines
from hmmtag.corpus.formats.column_layout import (
    BREAK,
    QUOTED,
    Layout,
    choose_tag_column,
    find_delimiter,
    is_header,
    work_out,
)
from hmmtag.corpus.formats.detection import Verdict, familiar_share, is_punctuation, judge
from hmmtag.corpus.source import Reading, cannot_hold, fits_cell, shown
from hmmtag.errors import DataError
from hmmtag.notices import notice
from hmmtag.sentence import Sentence

Rows = list[tuple[int, list[str]]]  # each row's line number and cells
_SUSPICIOUS_LENGTH = 1000


def _head_layout(reading: Reading) -> tuple[Layout, list[list[str]]]:
    return work_out([line for line in reading.head.split("\n") if line.strip()], reading.column)


def resembles(reading: Reading) -> Verdict:
    layout, rows = _head_layout(reading)
    rows = [row for row in rows if not _is_comment(row, layout)]
    full = [row for row in rows if len(row) == layout.width]
    # A line of prose can hold "word" and "tag" too, but not above rows as wide as itself.
    if layout.header and (2 * len(full) > len(rows) or (reading.tagged and not rows)):
        return Verdict.TAGS
    if not full or len(full) < (0.5 if layout.delimiter == "\t" else 0.65) * len(rows):
        return Verdict.WORDS
    if layout.tag is None:
        stops = sum(is_punctuation(row[0]) for row in full)
        listed = len(full) == len(rows) > 2 and stops and layout.width == 1
        return Verdict.TAGS if listed and not reading.tagged else Verdict.WORDS
    pairs = [(row[layout.word], row[layout.tag]) for row in full]
    if 10 * sum(" " in tag for _, tag in pairs) > len(pairs):
        return Verdict.WORDS
    if reading.tagged and (layout.delimiter == "\t" or (reading.column or "").isdecimal()):
        return Verdict.TAGS
    if reading.tagged:
        return judge(pairs)
    # Any list of short lines has a second column, and reading it as tags would lose words.
    if layout.delimiter != "\t" and len(set(pairs)) < 3:
        return Verdict.WORDS
    if familiar_share([tag for _, tag in pairs]) >= 0.5 or any(is_punctuation(w) for w, _ in pairs):
        return judge(pairs)
    unsure = layout.delimiter == "\t" and judge(pairs) is not Verdict.WORDS
    return Verdict.UNSURE if unsure else Verdict.WORDS


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    layout, sample = _head_layout(reading)
    if sample:
        choose_tag_column(layout, reading.column, reading.source)
    warned = False
    for rows in _sentence_rows(chunks, layout, reading):
        try:
            sentence = _parse(rows, layout, reading)
        except DataError as error:
            reading.reject(error)
            continue
        reading.check_words(sentence.words, sentence.line)
        if len(rows) > _SUSPICIOUS_LENGTH and not warned:
            warned = True
            notice(
                f"{reading.source}, line {sentence.line}: a sentence of {len(rows):,} tokens. "
                "Sentences need an empty row between them, or a sentence-id column."
            )
        yield sentence


def _is_comment(cells: list[str], layout: Layout) -> bool:
    """`#` and `#tag` are words when the rest of their row is there."""
    if not cells[0].startswith("#") or (layout.width == 1 and " " not in cells[0]):
        return cells[0] == "#" and len(cells) > 1
    if layout.delimiter == " ":
        return len(cells) != layout.width or cells[1] in ("newpar", "newdoc") or "=" in cells[2:3]
    return len(cells) == 1


def _sentence_rows(chunks: Iterable[str], layout: Layout, reading: Reading) -> Iterator[Rows]:
    rows: Rows = []
    titles, sentence_id = layout.title_rows, ""
    for number, line in numbered_lines(chunks, reading):
        cells = layout.cells(line)
        if not cells or cells[0] == "-DOCSTART-" or BREAK.fullmatch(line.strip()):
            ends, is_token = layout.sentence is None or bool(cells), False
        elif titles:
            titles -= 1
            continue
        elif cells == layout.header:  # also further down, where files were joined
            ends, is_token = layout.sentence is None, False
        elif _is_comment(cells, layout):
            continue
        elif layout.sentence is not None:
            # An empty id cell continues the sentence above, and so does a blank row.
            named = _cell(cells, layout.sentence) or sentence_id
            ends, sentence_id = named != sentence_id, named
            is_token = any(cells[: layout.sentence] + cells[layout.sentence + 1 :])
        else:
            ends, is_token = _numbers_afresh(cells, rows, layout.position), True
        if ends and rows:
            yield rows
            rows = []
        if is_token:
            rows.append((number, cells))
            reading.check_length(len(rows), rows[0][0])
    if rows:
        yield rows


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _numbers_afresh(cells: list[str], rows: Rows, position: int | None) -> bool:
    if position is None or not rows:
        return False
    return _cell(cells, position) == _cell(rows[0][1], position)


def _is_shifted(cells: list[str], word: str, layout: Layout) -> bool:
    """A delimiter inside a word, or a missing cell, moves every later cell."""
    if layout.delimiter == " ":
        return len(cells) != layout.width
    cut_in_quotes = word.startswith('"') and len(word) > 1
    return len(cells) > layout.width and (layout.delimiter != "\t" or cut_in_quotes)


def _parse(rows: Rows, layout: Layout, reading: Reading) -> Sentence:
    words, tags = [], []
    for number, cells in rows:
        word = _cell(cells, layout.word)
        tag = "" if layout.tag is None else _cell(cells, layout.tag)
        if _is_shifted(cells, word, layout):
            cause = f"{len(cells)} columns, where other rows have {layout.width}. Mend the row."
            raise reading.error(cause, number)
        if not word:
            raise reading.error(f"no word in column {layout.word + 1}.", number)
        if not tag and reading.tagged:
            raise reading.error(f"{shown(word)} has no tag beside it.", number)
        words.append(word)
        tags.append(tag)
    lines = [number for number, _ in rows]
    return Sentence(words, tags if all(tags) else None, reading.source, lines[0], lines=lines)


def write(sentence: Sentence, column: str | None) -> str:
    table = [sentence.words, sentence.tags] if sentence.tags else [sentence.words]
    if sentence.lemmas:
        table.append(sentence.lemmas)
    if sentence.confidences:
        table.append([f"{confidence:.4f}" for confidence in sentence.confidences])
    if len(table) == 1 and find_delimiter(sentence.words) != " ":
        raise cannot_hold(sentence, 0, "columns")
    lines = []
    for index, cells in enumerate(zip(*table, strict=True)):
        line = "\t".join(cells)
        if not all(map(fits_cell, cells)) or _is_misread(cells, line, index):
            raise cannot_hold(sentence, index, "columns")
        lines.append("\t".join(map(_quote, cells)) if '"' in line and len(cells) > 1 else line)
    return "\n".join(lines) + "\n\n"


def _is_misread(cells: tuple[str, ...], line: str, index: int) -> bool:
    """Whether the row would be taken for a break, a header, a comment or several cells."""
    if len(cells) == 1 and (" " in line or not line.isprintable()):
        return True
    return bool(BREAK.fullmatch(line)) or (index == 0 and is_header(list(cells)))


def _quote(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if QUOTED.fullmatch(cell) else cell
