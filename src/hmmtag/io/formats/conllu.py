"""CoNLL-U, the format of Universal Dependencies. What was read passes through unchanged."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, takewhile

from hmmtag.core.limits import MAX_SENTENCE_TOKENS
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, OptionError, listed, notice, shown
from hmmtag.io.decoding import numbered_lines
from hmmtag.io.formats.conllu_plus import (
    FIELDS,
    Columns,
    as_held,
    as_written,
    declared,
    held_fields,
)
from hmmtag.io.formats.detection import UNIVERSAL_TAG
from hmmtag.io.source import Reading, as_text, cannot_hold, fits_cell, trimmed

FORM, LEMMA, UPOS, XPOS, FEATS, MISC = 1, 2, 3, 4, 5, 9
# Stands for the sentence's number, which only the one who joins the output knows.
NUMBER = "\0"
_RANGE_OR_EMPTY_NODE = re.compile(r"\d+[-.]\d+")
_ROW = re.compile(r"\d+([-.]\d+)?\s")
_COMMENT = re.compile(r"#\s*(sent_id|text|newdoc id|global\.columns)\s*=")
_TEXT = re.compile(r"#\s*text\s*=(.*)")
_PARAGRAPH = re.compile(r"#\s*new(par|doc)\b")
_REPLACED = re.compile(r"_|Confidence=.*")
_KEPT_GAPS = ("", "\xa0", "\u2007", "\u202f")
# So many sentences without a tag show that the column is not in use.
_UNTAGGED_SENTENCES = 1_000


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


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    sentences = _sentences(chunks, reading)
    return _requiring_tags(sentences, reading) if reading.tagged else sentences


def _sentences(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    columns = None
    for line, rows in _blocks(chunks, reading):
        for number, row in enumerate(takewhile(_is_comment, rows), line):
            if "global.columns" in row and (named := declared(row)) is not None:
                columns = _checked(named, reading, number)
        try:
            held = _as_held(rows, line, columns, reading) if columns else rows
            sentence = _parse(held, line, columns, reading)
        except DataError as error:
            reading.reject(error)
            continue
        reading.check_words(sentence.words, line)
        yield sentence


def _is_comment(row: str) -> bool:
    return not row or row[0] == "#"


def _checked(columns: Columns, reading: Reading, line: int) -> Columns | None:
    """None for the usual ten."""
    names = tuple(map(str.lower, columns))
    if "form" not in names or len(set(names)) < len(names):
        raise reading.error("global.columns must name FORM, and no column twice.", line)
    return None if names == FIELDS else columns


def _as_held(rows: list[str], first: int, columns: Columns, reading: Reading) -> list[str]:
    held, words = [], 0
    for line, row in enumerate(rows, first):
        cells = row.split("\t")
        if len(cells) == len(columns) and (columns[0].upper() != "ID" or not _is_comment(row)):
            words += 1
            row = as_held(cells, columns, words)
        elif not _is_comment(row):
            cause = f"{len(cells)} columns, and global.columns names {len(columns)}."
            raise reading.error(cause, line)
        held.append(row)
    return held


def _blocks(chunks: Iterable[str], reading: Reading) -> Iterator[tuple[int, list[str]]]:
    """Each sentence's first line number and its lines. Stray comments join the next sentence."""
    rows: list[str] = []
    first, tokens = 1, 0
    for number, line in numbered_lines(chunks, reading):
        if row := line.strip():
            rows.append(row)
            if row[0] != "#":
                tokens += 1
                if tokens > MAX_SENTENCE_TOKENS:
                    reading.check_length(tokens, first)
        elif tokens or not rows:
            if tokens:
                yield first, rows
            rows, first, tokens = [], number + 1, 0
        else:
            rows.append("")  # keeps the line numbers right
    if tokens:
        yield first, rows


def _parse(rows: list[str], first: int, columns: Columns | None, reading: Reading) -> Sentence:
    field, width = field_of(reading.column, columns), len(held_fields(columns or FIELDS))
    words: list[str] = []
    tags, lines = [], []
    text, paragraph_start = None, False
    morph = reading.column == "morph"
    for line, row in enumerate(rows, first):
        cells = row.split("\t")
        if len(cells) == width and cells[0].isdecimal():
            word, tag = trimmed(cells[FORM]), cells[field].strip()
            if not (word and tag):
                raise reading.error("an empty column. CoNLL-U writes _ for no value.", line)
            if cells[0] == "1" and words:
                raise reading.error("word 1 again. Put a blank line between sentences.", line)
            if morph and (features := cells[FEATS].strip()) not in ("_", ""):
                tag = f"{tag}|{features}"
            words.append(word)
            tags.append(tag)
            lines.append(line)
        elif _is_comment(row):
            if found := _TEXT.match(row):
                text = found[1].strip()
            elif _PARAGRAPH.match(row):
                paragraph_start = True
        elif len(cells) != width:
            hint = "Were tabs replaced by spaces?" if " " in row else "Is a tab missing or extra?"
            count = f"{len(cells)} column{'s' * (len(cells) > 1)}"
            raise reading.error(f"{count}, CoNLL-U has 10. {hint}", line)
        elif not _RANGE_OR_EMPTY_NODE.fullmatch(cells[0]):
            raise reading.error(f"{shown(cells[0])} is not an ID such as 1, 1-2 or 1.1.", line)
    if not words:
        raise reading.error("a sentence with no numbered word.", first)
    known = tags if reading.tagged or tags.count("_") < len(tags) else None
    sentence = Sentence(
        words, known, reading.source, first, text, paragraph_start, None, lines, rows
    )
    sentence.columns = columns
    return sentence


def _requiring_tags(sentences: Iterator[Sentence], reading: Reading) -> Iterator[Sentence]:
    """Refuse a column that holds only `_`, and tell of one that has gaps."""
    held: list[Sentence] = []
    for sentence in sentences:
        held.append(sentence)
        if set(sentence.tags or ()) != {"_"}:
            break
        if len(held) == _UNTAGGED_SENTENCES:
            raise _unused_column(held[0], reading)
    else:
        if held:
            raise _unused_column(held[0], reading)
    gaps = 0
    for sentence in chain(held, sentences):
        gaps += (sentence.tags or []).count("_")
        yield sentence
    if gaps and (field := field_of(reading.column, held[0].columns)) in (UPOS, XPOS):
        message = f"{reading.source}: {FIELDS[field]} is _ for {gaps:,} words; _ is taken as a tag"
        notice(message)


def _unused_column(sentence: Sentence, reading: Reading) -> DataError:
    cells = (sentence.rows or [])[sentence.line_of(0) - sentence.line].split("\t")
    filled = [FIELDS[other] for other in (UPOS, XPOS) if cells[other] != "_"]
    step = f"Use --column {filled[0]}." if filled else "The file has to be tagged first."
    name = held_fields(sentence.columns or FIELDS)[field_of(reading.column, sentence.columns)]
    return reading.error(f"the {name} column holds only _. {step}")


def write(sentence: Sentence, column: str | None) -> str:
    if sentence.rows:
        rows, first = sentence.rows.copy(), sentence.line
        places = [line - first for line in sentence.lines or ()]
    else:
        rows, places = _new_rows(sentence)
    field = field_of(column, sentence.columns)
    filled = {LEMMA: sentence.lemmas, XPOS: sentence.xpos, FEATS: sentence.feats}
    others = [(other, values) for other, values in filled.items() if values]
    for index, (place, tag) in enumerate(zip(places, sentence.tags or (), strict=False)):
        cells = rows[place].split("\t")
        for other, values in others:
            cells[other] = values[index]
        cells[field] = tag
        if column == "morph":
            cells[UPOS], bar, features = tag.partition("|")
            cells[FEATS] = features if bar else "_"
            if bar and (features == "_" or not (fits_cell(cells[UPOS]) and fits_cell(features))):
                raise cannot_hold(sentence, index, "conllu")
        if not (fits_cell(tag) and tag.strip()):
            raise cannot_hold(sentence, index, "conllu")
        if sentence.confidences:
            kept = [item for item in cells[MISC].split("|") if not _REPLACED.fullmatch(item)]
            cells[MISC] = "|".join([f"Confidence={sentence.confidences[index]:.4f}", *kept])
        rows[place] = "\t".join(cells)
    if sentence.columns:
        changed = [field] * bool(sentence.tags) + [other for other, _ in others]
        changed += [FEATS] * (column == "morph") + [MISC] * bool(sentence.confidences)
        rows = as_written(rows, sentence.columns, changed)
    return "\n".join(filter(None, rows)) + "\n\n"


def _new_rows(sentence: Sentence) -> tuple[list[str], list[int]]:
    """The rows, and the place of each word's among them. `# text` is made of the tokens."""
    text, starts = sentence.located()
    ends, fused, count = sentence.ends(starts), sentence.fused or {}, len(sentence.words)
    rows = ["# newpar"] * sentence.paragraph_start + [f"# sent_id = {NUMBER}", "# text = "]
    text_row, spelled, places, inside_until = len(rows) - 1, [], [], 0
    rows += [_comment(name, value) for name, value in (sentence.fields or {}).items()]
    for index, word in enumerate(sentence.words):
        if not fits_cell(word):
            raise cannot_hold(sentence, index, "conllu")
        misc = "_"
        if index >= inside_until:
            token, size = fused.get(index, (word, 1))
            inside_until = index + size
            gap = "" if sentence.runs_on else " "
            if inside_until < count:
                gap = text[ends[index] - starts[0] : starts[inside_until] - starts[0]]
            spelled += [token, gap if gap in _KEPT_GAPS else " "]
            misc = "_" if gap else "SpaceAfter=No"
            if size > 1:
                rows.append(f"{index + 1}-{inside_until}\t{token}\t_\t_\t_\t_\t_\t_\t_\t{misc}")
                misc = "_"
        places.append(len(rows))
        rows.append(f"{index + 1}\t{word}\t_\t_\t_\t_\t_\t_\t_\t{misc}")
    rows[text_row] += "".join(spelled[:-1])
    return rows, places


def _comment(name: str, value: object) -> str:
    written = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return " ".join(as_text(f"# meta::{name} = {written}").split())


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
