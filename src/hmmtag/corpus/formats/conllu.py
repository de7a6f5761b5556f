"""CoNLL-U, the format of Universal Dependencies. What was read passes through unchanged."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from hmmtag.corpus.decoding import numbered_lines
from hmmtag.corpus.formats.detection import UNIVERSAL_TAG
from hmmtag.corpus.source import Reading, cannot_hold, fits_cell, one_line, shown
from hmmtag.errors import DataError, OptionError
from hmmtag.limits import MAX_SENTENCE_TOKENS
from hmmtag.notices import notice
from hmmtag.sentence import Sentence

FIELDS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")
FORM, LEMMA, UPOS, XPOS, FEATS, MISC = 1, 2, 3, 4, 5, 9
# Stands for the sentence's number, which only the one who joins the output knows.
NUMBER = "\0"
_RANGE_OR_EMPTY_NODE = re.compile(r"\d+[-.]\d+")
_ROW = re.compile(r"\d+([-.]\d+)?\s")
_COMMENT = re.compile(r"#\s*(sent_id|text|newdoc id|global\.columns)\s*=")
_TEXT = re.compile(r"#\s*text\s*=(.*)")
_PARAGRAPH = re.compile(r"#\s*new(par|doc)\b")
_REPLACED = re.compile(r"_|Confidence=.*")
# So many sentences without a tag show that the column is not in use.
_UNTAGGED_SENTENCES = 1_000


def resembles(lines: list[str]) -> bool:
    rows = [line for line in lines if not line.startswith("#")]
    numbered = [row for row in rows if _ROW.match(row)]
    if any(map(_COMMENT.match, lines)) and not rows:
        return True
    # Damaged rows count too, so that they get this format's error and are not read as prose.
    wide = sum(
        row.count("\t") == 9 or (len(row.split()) >= 8 and "_" in row.split()) for row in numbered
    )
    return 2 * wide >= len(rows) > 0 and bool(_ROW.match(rows[0]) or wide > 2)


def field_of(column: str | None) -> int:
    """The index of the field that holds the tag; for morph, its first part."""
    name = (column or "upos").lower()
    if name == "morph":
        return UPOS
    index = int(name) - 1 if name.isdecimal() else FIELDS.index(name) if name in FIELDS else -1
    if not FORM < index <= MISC:
        raise OptionError(
            f"CoNLL-U has no tag column {column!r}. Use upos, xpos, morph or a number from 3 to 10."
        )
    return index


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    sentences = _sentences(chunks, reading)
    return _requiring_tags(sentences, reading) if reading.tagged else sentences


def _sentences(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    field = field_of(reading.column)
    for line, rows in _blocks(chunks, reading):
        try:
            sentence = _parse(rows, line, field, reading)
        except DataError as error:
            reading.reject(error)
            continue
        reading.check_words(sentence.words, line)
        yield sentence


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


def _parse(rows: list[str], first: int, field: int, reading: Reading) -> Sentence:
    words: list[str] = []
    tags, lines = [], []
    text, paragraph_start = None, False
    morph = reading.column == "morph"
    for line, row in enumerate(rows, first):
        cells = row.split("\t")
        if len(cells) == 10 and cells[0].isdecimal():
            word, tag = cells[FORM].strip(), cells[field].strip()
            if not (word and tag):
                raise reading.error("an empty column. CoNLL-U writes _ for no value.", line)
            if cells[0] == "1" and words:
                raise reading.error("word 1 again. Put a blank line between sentences.", line)
            if morph and (features := cells[FEATS].strip()) not in ("_", ""):
                tag = f"{tag}|{features}"
            words.append(word)
            tags.append(tag)
            lines.append(line)
        elif not row or row[0] == "#":
            if found := _TEXT.match(row):
                text = found[1].strip()
            elif _PARAGRAPH.match(row):
                paragraph_start = True
        elif len(cells) != 10:
            hint = "Were tabs replaced by spaces?" if " " in row else "Is a tab missing or extra?"
            count = f"{len(cells)} column{'s' * (len(cells) > 1)}"
            raise reading.error(f"{count}, CoNLL-U has 10. {hint}", line)
        elif not _RANGE_OR_EMPTY_NODE.fullmatch(cells[0]):
            raise reading.error(f"{shown(cells[0])} is not an ID such as 1, 1-2 or 1.1.", line)
    if not words:
        raise reading.error("a sentence with no numbered word.", first)
    known = tags if reading.tagged or tags.count("_") < len(tags) else None
    return Sentence(words, known, reading.source, first, text, paragraph_start, None, lines, rows)


def _requiring_tags(sentences: Iterator[Sentence], reading: Reading) -> Iterator[Sentence]:
    """Refuse a column that holds only `_`, and tell of one that has gaps."""
    field = field_of(reading.column)
    held: list[Sentence] = []
    for sentence in sentences:
        held.append(sentence)
        if set(sentence.tags or ()) != {"_"}:
            break
        if len(held) == _UNTAGGED_SENTENCES:
            raise _unused_column(held[0], field, reading)
    else:
        if held:
            raise _unused_column(held[0], field, reading)
    gaps = 0
    for sentence in chain(held, sentences):
        gaps += (sentence.tags or []).count("_")
        yield sentence
    if gaps and field in (UPOS, XPOS):
        message = f"{reading.source}: {FIELDS[field]} is _ for {gaps:,} words; _ is taken as a tag"
        notice(message)


def _unused_column(sentence: Sentence, field: int, reading: Reading) -> DataError:
    cells = (sentence.rows or [])[sentence.line_of(0) - sentence.line].split("\t")
    filled = [FIELDS[other] for other in (UPOS, XPOS) if cells[other] != "_"]
    step = f"Use --column {filled[0]}." if filled else "The file has to be tagged first."
    return reading.error(f"the {FIELDS[field]} column holds only _. {step}")


def write(sentence: Sentence, column: str | None) -> str:
    if sentence.rows:
        rows, first = sentence.rows.copy(), sentence.line
        places = [line - first for line in sentence.lines or ()]
    else:
        rows, places = _new_rows(sentence)
    field = field_of(column)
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
        if not fits_cell(tag):
            raise cannot_hold(sentence, index, "conllu")
        if sentence.confidences:
            kept = [item for item in cells[MISC].split("|") if not _REPLACED.fullmatch(item)]
            cells[MISC] = "|".join([f"Confidence={sentence.confidences[index]:.4f}", *kept])
        rows[place] = "\t".join(cells)
    return "\n".join(filter(None, rows)) + "\n\n"


def _new_rows(sentence: Sentence) -> tuple[list[str], list[int]]:
    """The rows, and the place of each word's among them."""
    text, starts = sentence.located()
    rows, places = ["# newpar"] if sentence.paragraph_start else [], []
    rows += [f"# sent_id = {NUMBER}", f"# text = {one_line(text)}"]
    following, ends, fused, inside_until = (
        [*starts[1:], None],
        sentence.ends(starts),
        sentence.fused,
        0,
    )
    for index, word in enumerate(sentence.words):
        if not fits_cell(word):
            raise cannot_hold(sentence, index, "conllu")
        if fused and index in fused:
            token, count = fused[index]
            inside_until = index + count
            misc = "SpaceAfter=No" if ends[index] == following[inside_until - 1] else "_"
            rows.append(f"{index + 1}-{inside_until}\t{token}\t_\t_\t_\t_\t_\t_\t_\t{misc}")
        misc = "SpaceAfter=No" if index >= inside_until and ends[index] == following[index] else "_"
        places.append(len(rows))
        rows.append(f"{index + 1}\t{word}\t_\t_\t_\t_\t_\t_\t_\t{misc}")
    return rows, places


def conllu_column(learned_from: str | None, tags: Sequence[str]) -> str:
    """Where a model's tags belong: where they were learned from, or else where they look right."""
    if learned_from in ("morph", *FIELDS[UPOS:], *map(str, range(UPOS + 1, len(FIELDS) + 1))):
        return str(learned_from)
    universal = sum(bool(re.fullmatch(UNIVERSAL_TAG, tag)) for tag in tags)
    return "upos" if universal >= 0.8 * len(tags) else "xpos"
