"""JSON Lines: a sentence a line. The one format that can hold any word, tag or score."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, listed, notice, shown
from hmmtag.io.formats import raw
from hmmtag.io.formats.json_values import read_values
from hmmtag.io.formats.table_header import TableOfTextsError, wordiest
from hmmtag.io.source import NAMED_COLUMNS, Reading, as_text, is_text

# JSON leaves these unescaped, but many programs take them for line breaks.
_LINE_BREAKS = re.compile("[\x85\u2028\u2029]")
_SHAPE = 'Write {"tokens": [{"text": "Hi", "tag": "UH"}]} on each line.'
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
        sentences = list(raw.read([as_text(text or "")], reading))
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
        type(start) is int and start >= starts[0] and text.startswith(word, start - starts[0])
        for word, start in zip(words, starts, strict=True)
    )


def write(sentence: Sentence, column: str | None) -> str:
    source = {"source": sentence.source} if sentence.cite_source else {}
    return as_json(source | (sentence.fields or {}) | as_record(sentence)) + "\n"


def as_record(sentence: Sentence) -> dict[str, Any]:
    text, starts = sentence.located()
    tokens: list[dict[str, Any]] = [{"text": word} for word in sentence.words]
    fields: dict[str, Iterable[Any] | None] = {
        "tag": sentence.tags,
        "lemma": sentence.lemmas,
        "upos": sentence.tags if sentence.lemmas or sentence.xpos or sentence.feats else None,
        "xpos": sentence.xpos,
        "feats": sentence.feats,
        "start": starts,
        "end": sentence.ends(starts),
        "unknown": sentence.unknown,
        "confidence": [round(value, 4) for value in sentence.confidences or ()],
    }
    for key, values in fields.items():
        for token, value in zip(tokens, values or (), strict=False):
            token[key] = value
    record = {"text": text, "paragraph_start": sentence.paragraph_start, "tokens": tokens}
    if sentence.nbest is not None:
        record["nbest"] = [path._asdict() for path in sentence.nbest]
    return record


def as_json(value: object) -> str:
    line = json.dumps(value, ensure_ascii=False, check_circular=False)
    return _LINE_BREAKS.sub(lambda found: f"\\u{ord(found[0]):04x}", line)
