"""Writing CoNLL-U: into the lines that were read, or as new ones."""

import json
import re
import unicodedata
from collections.abc import Iterable
from functools import partial
from itertools import starmap
from typing import Any

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.core.spelling import as_nfc
from hmmtag.io.formats.conllu import (
    FEATS,
    LEMMA,
    MISC,
    UPOS,
    XPOS,
    Lines,
    field_of,
    in_declared_order,
)
from hmmtag.io.scanning import replaced_in_turn
from hmmtag.io.sink import Heading, Place, Sink
from hmmtag.io.source import (
    Target,
    as_text,
    fits_cell,
    in_pieces,
    lazy_regex,
    refusing,
    rows_within,
)
from hmmtag.io.template import ALL, CONTROLS, EachWord, Field, Rule, render

# Blocks are rendered in any order, so this stands for each new id until it is written.
SENTENCE_NUMBER = "\0"
_SENT_ID = lazy_regex(rb"^(#[ \t]*sent_id[ \t]*=[ \t]*)(.*)$", re.MULTILINE)
_REPLACED = lazy_regex(r"_|Confidence=.*")


def _as_tag(tag: str) -> str | None:
    return tag if fits_cell(tag) and tag.strip() else None


def _part_of_morph(index: int, tag: str) -> str | None:
    upos, bar, features = tag.partition("|")
    if bar and (features == "_" or not (fits_cell(upos) and fits_cell(features))):
        return None
    return _as_tag(tag) and (upos, features or "_")[index]


def _after_confidence(misc: str) -> str:
    return "".join(f"|{item}" for item in misc.split("|") if not _REPLACED.fullmatch(item))


_WORD = Rule(lambda word: word if fits_cell(word) else None, f"{CONTROLS} ")
_TAG = Rule(_as_tag, f"{CONTROLS} ")
_MORPH = {UPOS: Rule(partial(_part_of_morph, 0), ALL), FEATS: Rule(partial(_part_of_morph, 1), ALL)}
_AFTER_CONFIDENCE = Rule(_after_confidence, ALL)
_GAP = Rule(lambda gap: gap if gap in ("\xa0", "\u2007", "\u202f") else " ", ALL)
_ESCAPES = {" ": r"\s", "\t": r"\t", "\r": r"\r", "\n": r"\n"}


def _spacing(gap: str) -> str:
    """MISC for a token with this white space after it."""
    escaped = "".join(_ESCAPES.get(space, f"\\u{ord(space):04X}") for space in gap)
    return {"": "SpaceAfter=No", " ": "_"}.get(gap, f"SpacesAfter={escaped}")


def write(block: Block, target: Target) -> Iterable[bytes]:
    if block.conllu:
        with refusing(block, "conllu"):
            return [_into_lines(block, target.column, block.conllu)]
    comments = _comments(block)

    def write_sentences(only: slice) -> bytes:
        with refusing(block, "conllu"):
            written = _as_new_lines(block, target.column, comments, only)
        if block.is_raw and not unicodedata.is_normalized("NFC", block.text):
            return as_nfc(written.decode()).encode()
        return written

    return in_pieces(comments, write_sentences)


def _filled(
    block: Block, column: str | None, field: int, misc: Labels | Strings
) -> dict[int, list[Any]]:
    """The parts of the template for each cell that we fill. The tags go in `field`."""
    known = block.columns
    further = {LEMMA: "lemma", XPOS: "xpos", FEATS: "feats"} | (
        {UPOS: "upos"} if field == XPOS else {}
    )
    cells: dict[int, list[Any]] = {}
    if "tag" in known:
        cells[field] = []
        cells |= {at: [known[name]] for at, name in further.items() if name in known}
        rules = _MORPH if column == "morph" else {field: _TAG}
        cells |= {at: [Field(known["tag"], rule)] for at, rule in rules.items()}
    if "confidence" in known:
        others = Field(known["tag"] if field == MISC else misc, _AFTER_CONFIDENCE)
        cells[MISC] = ["Confidence=", known["confidence"], others]
    return cells


def _into_lines(block: Block, column: str | None, lines: Lines) -> bytes:
    """What lies between the cells that we fill is copied."""
    cells = _filled(block, column, field_of(column, lines.columns), lines.cells(MISC))
    template: list[Any] = [lines.sentences]
    if cells:
        order, first_words, text = sorted(cells), block.first_words, block.text
        last_ends = lines.cells(order[-1]).ends
        copied = np.roll(last_ends, 1)
        copied[first_words[:-1]] = lines.sentences.starts
        parts: list[Any] = []
        for field in order:
            parts += [Strings(text, copied, lines.cells(field).starts), *cells[field]]
            copied = lines.cells(field).ends
        rest = Strings(text, last_ends[first_words[1:] - 1], lines.sentences.ends)
        template = [EachWord(*parts), rest]
    written = render(block, *template, "\n\n")
    if lines.columns:
        filled = dict.fromkeys([*cells, *[FEATS] * (column == "morph")])
        return in_declared_order(written, lines.columns, filled)
    return written


def _as_new_lines(block: Block, column: str | None, comments: Strings | str, only: slice) -> bytes:
    """`# text` is made of the tokens. A multiword token gets a row before its words'."""
    block.locate()
    surfaces, parts, first_words = block.surfaces, block.of_each_word("parts"), block.first_words
    tokens, sentence, after = block.tokens_as_written, block.sentence_of_word, block.spaces_after
    number = np.arange(1, block.word_count + 1, dtype=np.int64) - first_words[sentence]
    following = np.arange(block.word_count) + parts  # the next token's first word
    is_last = following == first_words[sentence + 1]
    gaps = Strings(surfaces.text, surfaces.ends, np.append(surfaces.starts, 0)[following])
    has_gap = (gaps.starts < gaps.ends) & ~is_last
    last = np.flatnonzero(is_last)
    gaps.starts[last], gaps.ends[last] = after.starts[sentence[last]], after.ends[sentence[last]]
    spaces = gaps.as_labels()
    token_misc = Labels(spaces.ids.copy(), (*map(_spacing, spaces.names), "_"))
    is_unknown = (after.starts == after.ends) & (block.of_each_sentence("runs_on") == 0)
    token_misc.ids[last[is_unknown[sentence[last]]]] = len(spaces.names)
    misc = Labels(np.where(parts == 1, token_misc.ids, len(spaces.names)), token_misc.names)

    row: list[Any] = []
    if (parts > 1).any():
        row = [number, "-", number + parts - 1, "\t", tokens, "\t_" * 7 + "\t", token_misc, "\n"]
        row = [Field(part, where=parts > 1) for part in row]
    row += [number, "\t", Field(block.forms, _WORD)]
    cells = {MISC: [misc]} | _filled(block, column, field_of(column), misc)
    for field in range(LEMMA, MISC + 1):
        row += ["\t", *cells.get(field, ["_"])]
    return render(
        block,
        Field("# newpar\n", where=block.of_each_sentence("paragraph_start") > 0),
        f"# sent_id = {SENTENCE_NUMBER}\n# text = ",
        EachWord(
            Field(tokens, where=parts > 0),
            Field(spaces, _GAP, where=has_gap & (parts > 0)),
        ),
        "\n",
        comments,
        EachWord(*row, "\n"),
        "\n",
        only=only,
    )


def _comments(block: Block) -> Strings | str:
    """[sentences] what else the input had to say of each."""

    def comment(name: str, value: object) -> str:
        written = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        return " ".join(as_nfc(as_text(f"# meta::{name} = {written}")).split()) + "\n"

    if block.table:
        rows = [zip(block.table.labels, row, strict=True) for row in block.table.cells_of(block)]
        comments = Strings.of(["".join(starmap(comment, row)) for row in rows])
        return comments.take(rows_within(block))
    if block.fields:
        return Strings.of(["".join(starmap(comment, (own or {}).items())) for own in block.fields])
    return ""


class ConlluSink(Sink):
    """New sentences are numbered, after any prefix. Where files are joined, the ids that
    sentences came with may repeat. They are then remembered, and repeats get -2, -3 and so on."""

    def __init__(self, place: Place, heading: Heading) -> None:
        super().__init__(place, heading)
        self._prefix = re.sub(r"[\s/\\]", "_", place.id_prefix).encode(errors="backslashreplace")
        self._count = 0
        self._uses: dict[bytes, int] = {}

    def write(self, rendered: bytes) -> None:
        super().write(self._with_ids(rendered))

    def _with_ids(self, rendered: bytes) -> bytes:
        if self.place.joins_files and (self._uses or SENTENCE_NUMBER.encode() not in rendered):
            return _SENT_ID.sub(lambda found: found[1] + self._unique(found[2]), rendered)
        return replaced_in_turn(rendered, ord(SENTENCE_NUMBER), self._next)

    def _next(self) -> bytes:
        self._count += 1
        return b"%b%d" % (self._prefix, self._count)

    def _unique(self, own: bytes) -> bytes:
        if own == SENTENCE_NUMBER.encode():
            self._count += 1
            while b"%d" % self._count in self._uses:
                self._count += 1
            return b"%d" % self._count
        name = own
        while name in self._uses or (name.isdigit() and 0 < int(name[:19]) <= self._count):
            self._uses[own] = self._uses.get(own, 1) + 1
            name = b"%b-%d" % (own, self._uses[own])
        self._uses[name] = 1
        return name
