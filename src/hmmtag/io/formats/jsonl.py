"""JSON Lines: a sentence a line. The one format that can hold any word, tag or score."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.core.sentence import Sentence, as_sentences
from hmmtag.errors import DataError, listed, notice, shown
from hmmtag.io.formats import raw
from hmmtag.io.formats.json_values import read_values
from hmmtag.io.formats.table_header import TableOfTextsError, wordiest
from hmmtag.io.source import NAMED_COLUMNS, Reading, Target, as_text, is_text, rows_within
from hmmtag.io.template import CONTROLS, EachWord, Field, Rule, render

# JSON leaves these unescaped, but many programs take them for line breaks.
_LINE_BREAKS = re.compile("[\x85\u2028\u2029]")
_SHAPE = 'Write {"tokens": [{"text": "Hi", "tag": "UH"}]} on each line.'
_FARTHEST = 2**62  # offset
_OWN_KEYS = {"text", "tokens", "words", "tags", "paragraph_start", "nbest", "sentences"}


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    column, is_first = reading.column or "", True
    for number, _, record in read_values(chunks, reading):
        if is_first and _lacks_column(record, column):
            notice(f"{reading.source}: there is no key {shown(column)}, so the usual tags are read")
        try:
            sentences = _parse(record, reading, is_first)
        except TableOfTextsError:
            raise
        except DataError as error:
            reading.reject(reading.error(error.cause, number))
            continue
        finally:
            is_first = False
        for sentence in sentences:
            reading.check_words(sentence.words, number)
            sentence.source = reading.source
            sentence.line, sentence.lines = number, [number] * len(sentence.words)
            if sentence.words:
                yield sentence


def _lacks_column(record: Any, column: str) -> bool:
    if column in ("", *NAMED_COLUMNS) or column.isdecimal() or not isinstance(record, dict):
        return False
    return column not in record and "tags" in record


def _parse(record: Any, reading: Reading, is_first: bool) -> list[Sentence]:
    if record is ...:
        raise DataError(f"not valid JSON. {_SHAPE}")
    if not isinstance(record, dict):
        return [_parse_tokens({"tokens": record}, reading)]
    text, inner = record.get("text", ...), record.get("sentences")
    if record.get("tokens", record.get("words")) is not None:
        sentences = [_parse_tokens(record, reading)]
    elif isinstance(inner, list) and all(isinstance(each, dict | list) for each in inner):
        records = (each if isinstance(each, dict) else {"tokens": each} for each in inner)
        sentences = [_parse_tokens(each, reading) for each in records]
    elif (text is None or isinstance(text, str)) and not reading.tagged:
        blocks = raw.read([as_text(text or "")], reading)
        sentences = [sentence for block in blocks for sentence in as_sentences(block)]
    elif is_first and not reading.tagged and any(isinstance(v, str) for v in record.values()):
        raise TableOfTextsError.of(
            reading.source, wordiest({k: [record[k]] for k in record}), False
        )
    else:
        raise DataError(f"no list of tokens. {_SHAPE}")
    others = {key: value for key, value in record.items() if key not in _OWN_KEYS}
    for sentence in sentences:
        sentence.fields = others or None
    return sentences


def _parse_tokens(record: dict[str, Any], reading: Reading) -> Sentence:
    text = record["text"] if _is_text(record.get("text")) else None
    tokens = record.get("tokens", record.get("words"))
    if not isinstance(tokens, list):
        raise DataError(f"no list of tokens. {_SHAPE}")
    words, tags, starts = _fields(record, tokens, reading.column)
    if not all(map(_is_text, words)):
        raise DataError(f"a token is empty or is not text. {_SHAPE}")
    if isinstance(tags, list):
        tags = [str(tag).strip() if type(tag) in (str, int) else tag for tag in tags]
    if not reading.tagged and isinstance(tags, list) and all(tag is None for tag in tags):
        tags = None
    elif not (isinstance(tags, list) and len(tags) == len(words) and all(map(_is_text, tags))):
        raise DataError(f"every token needs one tag. {_advice(record, tags)}")
    sentence = Sentence(words, tags, reading.source, text=text)
    sentence.paragraph_start = record.get("paragraph_start") is True
    if text and starts and _are_slices(words, starts, text):
        sentence.starts = starts
    return sentence


def _advice(record: dict[str, Any], tags: Any) -> str:
    lists = [key for key in record if isinstance(record[key], list) and key not in _OWN_KEYS]
    return f"Choose them with --column: {listed(lists)}." if lists and tags == [None] else _SHAPE


def _fields(
    record: dict[str, Any], tokens: list[Any], column: str | None
) -> tuple[list[Any], Any, list[Any]]:
    """Words, tags and offsets, from objects, from pairs, or from lists side by side."""
    if all(isinstance(token, dict) for token in tokens):
        return (
            [token.get("text", token.get("word")) for token in tokens],
            [token.get(column, token.get("tag")) for token in tokens],
            [token.get("start") for token in tokens],
        )
    if all(isinstance(token, list) and len(token) == 2 for token in tokens):
        return [token[0] for token in tokens], [token[1] for token in tokens], []
    return tokens, record.get(column or "tags", record.get("tags", [None])), []


def _is_text(value: object) -> bool:
    return isinstance(value, str) and value != "" and is_text(value)


def _are_slices(words: list[str], starts: list[Any], text: str) -> bool:
    return all(
        type(start) is int
        and -_FARTHEST < starts[0] <= start < _FARTHEST
        and text.startswith(word, start - starts[0])
        for word, start in zip(words, starts, strict=True)
    )


_STRING = Rule(lambda character: as_json(character)[1:-1], f'{CONTROLS}"\\', by_character=True)


def write(block: Block, target: Target) -> bytes:
    known, (starts, ends) = block.columns, block.offsets()
    has_others = any(name in known for name in ("lemma", "xpos", "feats"))
    token: list[Any] = ['{"text": "', Field(block.forms, _STRING)]
    for name in ("tag", "lemma", "upos", "xpos", "feats") if has_others else ("tag",):
        if name in known:
            token += [f'", "{name}": "', Field(known[name], _STRING)]
    token += ['", "start": ', starts, ', "end": ', ends]
    if "unknown" in known:
        token += [', "unknown": ', _booleans(known["unknown"])]
    if "confidence" in known:
        token += [', "confidence": ', Field(known["confidence"], shortest=True)]
    nbest: list[Any] = []
    if "nbest" in known:
        paths = [as_json([path._asdict() for path in own]) for own in known["nbest"]]
        nbest = [', "nbest": ', Strings.of(paths)]
    written = render(
        block,
        "{" if block.table else _openings(block, target),
        *('"text": "', Field(block.texts, _STRING)),
        *('", "paragraph_start": ', _booleans(block.of_each_sentence("paragraph_start"))),
        *(', "tokens": [', EachWord(*token, "}", between=", "), "]"),
        *nbest,
        "}\n",
    )
    return _within_rows(block, written.split(b"\n")) if block.table else written


def _booleans(values: Any) -> Labels:
    return Labels(values.astype(np.intc), ("false", "true"))


def _openings(block: Block, target: Target) -> str | Strings:
    """Each sentence's object, up to our own keys."""

    def opening(fields: dict[str, Any] | None) -> str:
        own = ({} if target.source is None else {"source": target.source}) | (fields or {})
        return as_json(own)[:-1] + ", " * bool(own)

    return Strings.of([*map(opening, block.fields)]) if block.fields else opening(None)


def _within_rows(block: Block, sentences: list[bytes]) -> bytes:
    """A table's rows, each with its sentences. Its own text is kept, so that no number changes."""
    table, rows = block.table, block.rows or range(0)
    if "sentences" in table.keys():  # noqa: SIM118
        cause = "the output has a field 'sentences' of its own. Rename this table's."
        raise DataError(cause, table.source)
    bounds = rows_within(block).searchsorted(np.arange(len(rows) + 1)).tolist()
    parts = []
    for row, first, end in zip(rows, bounds, bounds[1:], strict=False):
        if block.sentences_before:
            parts.append(b", " * (first < end))
        else:
            opening = table.objects[row][:-1].rstrip()
            opening += ", " * (opening != "{") + '"sentences": ['
            parts.append(opening.encode(errors="backslashreplace"))
        parts += [b", ".join(sentences[first:end]), b"" if block.row_goes_on else b"]}\n"]
    return b"".join(parts)


def as_json(value: object) -> str:
    line = json.dumps(value, ensure_ascii=False, check_circular=False)
    return _LINE_BREAKS.sub(lambda found: f"\\u{ord(found[0]):04x}", line)
