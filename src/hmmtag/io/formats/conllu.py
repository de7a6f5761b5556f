"""Reading CoNLL-U, the format of Universal Dependencies.

A block keeps the lines that it was read from, so that they can pass through unchanged. CoNLL-U
Plus names its columns in the comment `# global.columns`. Its rows are stored with the usual ten
columns first, so that the rest of the code need not know.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain, count, takewhile
from typing import NamedTuple

import numpy as np

from hmmtag.core.arrays import Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, OptionError, listed, notice, shown
from hmmtag.io.decoding import whole_lines
from hmmtag.io.formats.conllu_parser import Parser
from hmmtag.io.formats.heuristics import UNIVERSAL_TAG
from hmmtag.io.source import FURTHER_COLUMNS, Reading, lazy_regex

FORM, LEMMA, UPOS, XPOS, FEATS, MISC = 1, 2, 3, 4, 5, 9
_ROW = lazy_regex(r"\d+([-.]\d+)?\s")
_COMMENT = lazy_regex(r"#\s*(sent_id|text|newdoc id|global\.columns)\s*=")
_BREAKS = lazy_regex(r"[\t\n]")
_UP_TO_LAST_BLANK_LINE = lazy_regex(r".*^[^\S\n]*\n", re.DOTALL | re.MULTILINE)
_UP_TO_BLANK_LINE = lazy_regex(r"(?:[^\S\n]*\S.*\n)*(?:[^\S\n]*\n)?")
# So many sentences without a tag show that the column is not in use.
_UNTAGGED_SENTENCES = 1_000
FIELDS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")
_DECLARATION = lazy_regex(r"#\s*global\.columns\s*=(.*)")
Columns = tuple[str, ...]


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
    if 2 * wide < len(rows) or not any("_" in row for row in numbered):
        return False
    # Any table may have ten columns, and then its first row is its header.
    return bool(_ROW.match(rows[0])) or (wide > 2 and rows[0].count("\t") != 9)


def field_of(column: str | None, columns: Columns | None = None) -> int:
    """The index of the field that holds the tag; for morph, its first part."""
    name = (column or "upos").lower()
    if name == "morph":
        return UPOS
    own, fields = columns or FIELDS, stored_fields(columns or FIELDS)
    if name.isdecimal() and 0 < int(name) <= len(own):
        name = own[int(name) - 1].lower()
    if name not in fields[FORM + 1 :]:
        choices = (
            f"one of {listed(own)}" if columns else "upos, xpos, morph or a number from 3 to 10"
        )
        raise OptionError(f"CoNLL-U has no tag column {column!r}. Use {choices}.")
    return fields.index(name)


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Block]:
    blocks: Iterator[Block] = filter(len, _blocks(chunks, reading))
    if reading.keeps_columns:
        blocks = _with_own_columns(blocks)
    return _requiring_tags(blocks, reading) if reading.tagged else blocks


def _with_own_columns(blocks: Iterator[Block]) -> Iterator[Block]:
    """Those that have so far held anything but _, which for features is itself a value."""
    in_use = {"feats"}
    for block in blocks:
        for name in FURTHER_COLUMNS:
            cells = block.conllu.cells(FIELDS.index(name))
            if name in in_use or cells.as_labels().names != ("_",):
                in_use.add(name)
                block.columns[name] = cells if name == "lemma" else cells.as_labels()
        yield block


def _blocks(chunks: Iterable[str], reading: Reading) -> Iterator[Block]:
    columns: Columns | None = None
    held: list[str] = []  # the open sentence, which starts on `line`
    line, open_rows, may_declare = 1, 0, False
    for lines in chain(whole_lines(chunks, reading), ["\n"]):
        may_declare |= "global.columns" in lines
        # Any sentence may declare other columns, so then each is a block of its own.
        is_plus = may_declare or columns is not None
        for part in _UP_TO_BLANK_LINE.findall(lines) if is_plus else [lines]:
            if not (whole := _UP_TO_LAST_BLANK_LINE.match(part)):
                held.append(part)
                reading.check_length(open_rows := open_rows + part.count("\n"), line)
                continue
            text = rows = "".join([*held, whole[0]])
            if is_plus:
                rows, columns = _in_usual_order(text, line, columns, reading)
            block, used, line = _parse(rows, line, columns, reading)
            held, open_rows = ["" if is_plus and used else text[used:], part[whole.end() :]], 0
            yield block
        may_declare = may_declare and any(held)


def _parse(
    text: str, line: int, columns: Columns | None, reading: Reading
) -> tuple[Block, int, int]:
    """The whole sentences, how many characters they took, and the line after them."""
    field, width = field_of(reading.column, columns), len(stored_fields(columns or FIELDS))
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
        if block.columns["tag"].names != ("_",) or sum(map(len, held)) >= _UNTAGGED_SENTENCES:
            break
    if held and held[-1].columns["tag"].names == ("_",):
        raise _unused_column(held[0].conllu, reading)
    gaps = 0
    for block in chain(held, blocks):
        if "_" in (tags := block.columns["tag"]).names:
            gaps += int(np.count_nonzero(tags.ids == tags.names.index("_")))
        yield block
    if gaps and (field := field_of(reading.column, held[0].conllu.columns)) in (UPOS, XPOS):
        notice(f"{reading.source}: {FIELDS[field]} is _ for {gaps:,} words; _ is taken as a tag")


def _unused_column(lines: Lines, reading: Reading) -> DataError:
    filled = [FIELDS[other] for other in (UPOS, XPOS) if lines.cells(other)[0] != "_"]
    step = f"Use --column {filled[0]}." if filled else "The file has to be tagged first."
    name = stored_fields(lines.columns or FIELDS)[field_of(reading.column, lines.columns)]
    return reading.error(f"the {name} column holds only _. {step}")


def morph_parts(tags: Labels) -> tuple[Labels, Labels]:
    """upos and features, from tags that join the two."""
    upos = tags.renamed(lambda tag: tag.partition("|")[0])
    return upos, tags.renamed(lambda tag: tag.partition("|")[2] or "_")


def morph_tags(upos: Labels, feats: Labels) -> Labels:
    """The reverse of `morph_parts`."""
    pairs, ids = np.unique(upos.ids * len(feats.names) + feats.ids, return_inverse=True)
    parts = (divmod(pair, len(feats.names)) for pair in pairs.tolist())
    names = (f"{upos.names[a]}|{feats.names[b]}".removesuffix("|_") for a, b in parts)
    return Labels.of(names).take(ids)


def tags_by_name(tags: Labels, column: str) -> dict[str, Labels]:
    """Tags under the name of their CoNLL-U column. Those of any other kind count as xpos."""
    if column == "morph":
        return dict(zip(("upos", "feats"), morph_parts(tags), strict=True))
    return {{"upos": "upos", "4": "upos", "feats": "feats", "6": "feats"}.get(column, "xpos"): tags}


def conllu_column(learned_from: str | None, tags: Sequence[str]) -> str:
    """Where a model's tags belong: where they were learned from, or else where they look right."""
    if learned_from in ("morph", *FIELDS[UPOS:], *map(str, range(UPOS + 1, len(FIELDS) + 1))):
        return str(learned_from)
    universal = sum(bool(re.fullmatch(UNIVERSAL_TAG, tag)) for tag in tags)
    return "upos" if universal >= 0.8 * len(tags) else "xpos"


def first_tag_column(reading: Reading) -> str:
    """That which the user named; or else upos, unless the first rows have only xpos."""
    if reading.column:
        return reading.column
    rows = [cells for line in reading.head.split("\n") if len(cells := line.split("\t")) == 10]
    has_upos, has_xpos = (any(row[field] != "_" for row in rows) for field in (UPOS, XPOS))
    return "xpos" if has_xpos and not has_upos else "upos"


def declared(row: str) -> Columns | None:
    found = _DECLARATION.match(row)
    return tuple(found[1].split()) if found else None


@lru_cache(maxsize=16)
def stored_fields(columns: Columns) -> Columns:
    """The names of a stored row's cells."""
    return (*FIELDS, *(name for name in map(str.lower, columns) if name not in FIELDS))


def _in_usual_order(
    text: str, first_line: int, columns: Columns | None, reading: Reading
) -> tuple[str, Columns | None]:
    """A sentence's lines as they are stored, and the columns from now on: None for the usual."""
    rows = [line.strip() for line in text.split("\n")]
    for line, row in enumerate(takewhile(_is_comment, rows), first_line):
        if (named := declared(row)) is not None:
            names = tuple(map(str.lower, named))
            if "form" not in names or len(set(names)) < len(names):
                raise reading.error("global.columns must name FORM, and no column twice.", line)
            columns = None if names == FIELDS else named
    if not columns:
        return "\n".join(rows), None
    words = 0
    for at, row in enumerate(rows):
        cells = row.split("\t")
        if row and len(cells) == len(columns) and (columns[0].upper() != "ID" or row[0] != "#"):
            words += 1  # which serves as the ID where there is no such column
            own = {"id": str(words), **dict(zip(map(str.lower, columns), cells, strict=True))}
            rows[at] = "\t".join([own.get(name, "_") for name in stored_fields(columns)])
        elif not _is_comment(row):
            cause = f"{len(cells)} columns, and global.columns names {len(columns)}."
            reading.reject(reading.error(cause, first_line + at))
            return "\n" * (len(rows) - 1), columns
    return "\n".join(rows), columns


def _is_comment(row: str) -> bool:
    return not row or row[0] == "#"


def in_declared_order(stored: bytes, columns: Columns, filled: Iterable[int]) -> bytes:
    """Back in the file's own order. A column that was `filled` and that it lacks comes last."""
    fields, own = stored_fields(columns), [*map(str.lower, columns)]
    added = [fields[field] for field in filled if fields[field] not in own]
    order = [fields.index(name) for name in (*own, *added)]

    def written(row: str) -> str:
        if row[:1].isdecimal():
            cells = row.split("\t")
            return "\t".join([cells[field] for field in order])
        return " ".join([row, *map(str.upper, added)]) if _DECLARATION.match(row) else row

    return "\n".join(map(written, stored.decode().split("\n"))).encode()


class SurfaceToken(NamedTuple):
    form: str
    words: int
    space_after: bool


def surface_tokens(sentence: Sentence) -> list[SurfaceToken]:
    """The tokens as they stand in the text. Between them they hold each word once."""
    if not sentence.rows:
        whole = [SurfaceToken(word, 1, True) for word in sentence.words]
        for first, (form, size) in reversed((sentence.fused or {}).items()):
            whole[first : first + size] = [SurfaceToken(form, size, True)]
        return whole
    tokens: list[SurfaceToken] = []
    fused, last = None, 0.0  # the row of the multiword token that is open, and its last word's ID
    for cells in _row_cells(sentence.rows):
        if "-" in cells[0]:
            fused, last = cells, float(cells[0].partition("-")[2])
        elif cells[0].isdecimal():
            within = float(cells[0]) <= last
            if within and fused is None and tokens:
                tokens[-1] = tokens[-1]._replace(words=tokens[-1].words + 1)
            else:
                row = fused if within and fused else cells
                tokens.append(SurfaceToken(row[FORM], 1, "SpaceAfter=No" not in row[MISC]))
            fused = None
    return tokens


def _row_cells(rows: str) -> list[list[str]]:
    return [row.split("\t") for row in rows.split("\n") if row[0] != "#"]


def word_cells(sentence: Sentence) -> list[list[str]]:
    """Each word's row, if the sentence was read from CoNLL-U."""
    return [cells for cells in _row_cells(sentence.rows or "#") if cells[0].isdecimal()]


def read_all_columns(sentence: Sentence) -> Sentence:
    """Fill in the lemmas, xpos and features from the sentence's rows. Its tags are then upos."""
    if sentence.further and sentence.tags == sentence.further.get("xpos"):
        sentence.tags = sentence.further.get("upos", sentence.tags)
    if cells := word_cells(sentence):
        sentence.lemmas, sentence.xpos, sentence.feats = (
            [row[field].strip() or "_" for row in cells] for field in (LEMMA, XPOS, FEATS)
        )
    return sentence


def add_rows(sentence: Sentence) -> Sentence:
    """A sentence of another format that has lemmas or other such columns then serves wherever one
    of CoNLL-U would."""
    if not (sentence.further and sentence.words):
        return sentence
    blank = ["_"] * len(sentence.words)
    known = {"upos": sentence.tags or blank} | sentence.further
    columns = [sentence.words, *(known.get(name, blank) for name in FURTHER_COLUMNS)]
    spaces = [token.space_after for token in spaced_tokens(sentence)]
    sentence.rows = "\n".join(
        "\t".join([str(number), *(_BREAKS.sub(" ", cell) for cell in cells), "_\t_\t_"])
        + ("\t_" if has_space else "\tSpaceAfter=No")
        for number, has_space, *cells in zip(count(1), spaces, *columns)
    )
    sentence.lemmas, _, sentence.xpos, sentence.feats = columns[1:]
    return sentence


def spaced_tokens(sentence: Sentence) -> list[SurfaceToken]:
    """`# text` decides whether a space follows each, where it spells the tokens."""
    tokens = surface_tokens(sentence)
    text, end, spaced = sentence.text or "", 0, []
    for token in tokens:
        start = text.find(token.form, end)
        if start < 0 or text[end:start].strip():
            return tokens
        end = start + len(token.form)
        is_wrong = end < len(text) and text[end].isspace() != token.space_after
        spaced.append(token._replace(space_after=not token.space_after) if is_wrong else token)
    return spaced
