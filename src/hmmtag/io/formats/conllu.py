"""Reading CoNLL-U, the format of Universal Dependencies. A block keeps the lines that it was read
from, so that they can pass through unchanged."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from hmmtag.core.arrays import Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.errors import DataError, OptionError, listed, notice, shown
from hmmtag.io.decoding import whole_lines
from hmmtag.io.formats import conllu_plus
from hmmtag.io.formats.conllu_parser import Parser
from hmmtag.io.formats.conllu_plus import FIELDS, Columns, declared, held_fields
from hmmtag.io.formats.detection import UNIVERSAL_TAG
from hmmtag.io.source import Reading

FORM, LEMMA, UPOS, XPOS, FEATS, MISC = 1, 2, 3, 4, 5, 9
_ROW = re.compile(r"\d+([-.]\d+)?\s")
_COMMENT = re.compile(r"#\s*(sent_id|text|newdoc id|global\.columns)\s*=")
_BLANK_LINE = re.compile(r"^[^\S\n]*\n", re.MULTILINE)
_UP_TO_BLANK_LINE = re.compile(r"(?:[^\S\n]*\S.*\n)*(?:[^\S\n]*\n)?")
# So many sentences without a tag show that the column is not in use.
_UNTAGGED_SENTENCES = 1_000


class Lines(NamedTuple):
    """What a block was read from, as spans of its text."""

    sentences: Strings
    cell_starts: Ints  # [words, cells + 1]; the last is one past the row's end
    columns: Columns | None  # of CoNLL-U Plus

    def cells(self, first: int, last: int | None = None) -> Strings:
        """Each word's cell of a field; or its cells from `first` to `last`, with their tabs."""
        ends = self.cell_starts[:, (last or first) + 1] - 1
        return Strings(self.sentences.text, self.cell_starts[:, first], ends)


def resembles(lines: list[str]) -> bool:
    rows = [line for line in lines if not line.startswith("#")]
    numbered = [row for row in rows if _ROW.match(row)]
    if (any(map(_COMMENT.match, lines)) and not rows) or any(map(declared, lines[:5])):
        return True
    # Damaged rows count too, so that they get this format's error and are not read as prose.
    wide = sum(
        row.count("\t") == 9 or (len(row.split()) >= 8 and "_" in row.split()) for row in numbered
    )
    return 2 * wide >= len(rows) > 0 and bool(_ROW.match(rows[0]) or wide > 2)


def field_of(column: str | None, columns: Columns | None = None) -> int:
    """The index of the field that holds the tag; for morph, its first part."""
    name = (column or "upos").lower()
    if name == "morph":
        return UPOS
    own, fields = columns or FIELDS, held_fields(columns or FIELDS)
    if name.isdecimal() and 0 < int(name) <= len(own):
        name = own[int(name) - 1].lower()
    if name not in fields[FORM + 1 :]:
        choices = (
            f"one of {listed(own)}" if columns else "upos, xpos, morph or a number from 3 to 10"
        )
        raise OptionError(f"CoNLL-U has no tag column {column!r}. Use {choices}.")
    return fields.index(name)


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Block]:
    blocks = filter(len, _blocks(chunks, reading))
    return _requiring_tags(blocks, reading) if reading.tagged else blocks


def _blocks(chunks: Iterable[str], reading: Reading) -> Iterator[Block]:
    columns: Columns | None = None
    held: list[str] = []  # the open sentence, which starts on `line`
    line, open_rows, may_declare = 1, 0, False
    for lines in chain(whole_lines(chunks, reading), ["\n"]):
        may_declare |= "global.columns" in lines
        # Any sentence may declare other columns, so then each is a block of its own.
        is_plus = may_declare or columns is not None
        for part in _UP_TO_BLANK_LINE.findall(lines) if is_plus else [lines]:
            held.append(part)
            if not _BLANK_LINE.search(part):
                reading.check_length(open_rows := open_rows + part.count("\n"), line)
                continue
            text = rows = "".join(held)
            if is_plus:
                rows, columns = conllu_plus.as_held(text, line, columns, reading)
            block, used, line = _parse(rows, line, columns, reading)
            held, open_rows = ["" if is_plus and used else text[used:]], 0
            yield block
        may_declare = may_declare and any(held)


def _parse(
    text: str, line: int, columns: Columns | None, reading: Reading
) -> tuple[Block, int, int]:
    """The whole sentences, how many characters they took, and the line after them."""
    field, width = field_of(reading.column, columns), len(held_fields(columns or FIELDS))
    parser = Parser(text, line, width, field, partial(_reject, reading, width, field))
    block, (cell_starts, spans) = parser.block, parser.spans()
    block.source = reading.source
    block.conllu = lines = Lines(Strings(block.text, *spans.T), cell_starts, columns)
    reading.check_block(block)
    if reading.column == "morph":
        tags = lines.cells(UPOS, FEATS).as_labels().renamed(_morph_of_cells)
    else:
        tags = lines.cells(field).as_labels().renamed(str.strip)
    if reading.tagged or tags.names != ("_",):
        block.columns["tag"] = tags
    return block, parser.used, parser.line


def _morph_of_cells(cells: str) -> str:
    upos, _, features = map(str.strip, cells.split("\t"))
    return upos if features in ("_", "") else f"{upos}|{features}"


def _reject(
    reading: Reading, width: int, field: int, line: int, row: str | None, has_words: bool
) -> None:
    cells = (row or "").split("\t")
    if row is None:
        cause = "a sentence with no numbered word."
    elif len(cells) != width:
        hint = "Were tabs replaced by spaces?" if " " in row else "Is a tab missing or extra?"
        cause = f"{len(cells)} column{'s' * (len(cells) > 1)}, CoNLL-U has 10. {hint}"
    elif not cells[0].isdecimal():
        cause = f"{shown(cells[0])} is not an ID such as 1, 1-2 or 1.1."
    elif has_words and cells[0] == "1" and cells[FORM].strip() and cells[field].strip():
        cause = "word 1 again. Put a blank line between sentences."
    else:
        cause = "an empty column. CoNLL-U writes _ for no value."
    reading.reject(reading.error(cause, line))


def _requiring_tags(blocks: Iterator[Block], reading: Reading) -> Iterator[Block]:
    """Refuse a column that holds only `_`, and tell of one that has gaps."""
    held: list[Block] = []
    for block in blocks:
        held.append(block)
        if block.columns["tag"].names != ("_",):
            break
        if sum(map(len, held)) >= _UNTAGGED_SENTENCES:
            raise _unused_column(held[0].conllu, reading)
    else:
        if held:
            raise _unused_column(held[0].conllu, reading)
    gaps = 0
    for block in chain(held, blocks):
        if "_" in (tags := block.columns["tag"]).names:
            gaps += np.count_nonzero(tags.ids == tags.names.index("_"))
        yield block
    if gaps and (field := field_of(reading.column, held[0].conllu.columns)) in (UPOS, XPOS):
        notice(f"{reading.source}: {FIELDS[field]} is _ for {gaps:,} words; _ is taken as a tag")


def _unused_column(lines: Lines, reading: Reading) -> DataError:
    filled = [FIELDS[other] for other in (UPOS, XPOS) if lines.cells(other)[0] != "_"]
    step = f"Use --column {filled[0]}." if filled else "The file has to be tagged first."
    name = held_fields(lines.columns or FIELDS)[field_of(reading.column, lines.columns)]
    return reading.error(f"the {name} column holds only _. {step}")


def morph_parts(tags: Labels) -> tuple[Labels, Labels]:
    """upos and features, from tags that join the two."""
    upos = tags.renamed(lambda tag: tag.partition("|")[0])
    return upos, tags.renamed(lambda tag: tag.partition("|")[2] or "_")


def conllu_column(learned_from: str | None, tags: Sequence[str]) -> str:
    """Where a model's tags belong: where they were learned from, or else where they look right."""
    if learned_from in ("morph", *FIELDS[UPOS:], *map(str, range(UPOS + 1, len(FIELDS) + 1))):
        return str(learned_from)
    universal = sum(bool(re.fullmatch(UNIVERSAL_TAG, tag)) for tag in tags)
    return "upos" if universal >= 0.8 * len(tags) else "xpos"


def first_tag_column(reading: Reading) -> str:
    """upos, unless the first rows have only xpos."""
    rows = [cells for line in reading.head.split("\n") if len(cells := line.split("\t")) == 10]
    has_upos, has_xpos = (any(row[field] != "_" for row in rows) for field in (UPOS, XPOS))
    return "xpos" if has_xpos and not has_upos else "upos"
