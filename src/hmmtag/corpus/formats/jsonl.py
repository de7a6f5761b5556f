"""JSON Lines: a sentence a line. The one format that can hold any word, tag or score."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from hmmtag.corpus.decoding import numbered_lines
from hmmtag.corpus.formats import raw
from hmmtag.corpus.source import Reading
from hmmtag.errors import DataError
from hmmtag.sentence import Sentence

_START = re.compile(r'\{\s*"[^"]*"\s*:\s*[-\d"\[{tfn]|\[\s*\[\s*"|\[\s*"[^"]*"\s*(,\s*"|\]$)')
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
# JSON leaves these unescaped, but many programs take them for line breaks.
_LINE_BREAKS = re.compile("[\x85\u2028\u2029]")
_SHAPE = 'Write {"tokens": [{"text": "Hi", "tag": "UH"}]} on each line.'


def resembles(lines: list[str]) -> bool:
    return 2 * sum(bool(_START.match(line)) for line in lines) >= len(lines) > 0


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    for number, line in numbered_lines(chunks, reading):
        if not line.strip():
            continue
        try:
            sentences = _parse(line.strip(), reading)
        except DataError as error:
            reading.reject(reading.error(error.cause, number))
            continue
        for sentence in sentences:
            reading.check_words(sentence.words, number)
            sentence.line, sentence.lines = number, [number] * len(sentence.words)
            if sentence.words:
                yield sentence


def _parse(line: str, reading: Reading) -> list[Sentence]:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        raise DataError(f"not valid JSON. {_SHAPE}") from None
    if not isinstance(record, dict):
        record = {"tokens": record}
    text = record["text"] if _is_text(record.get("text")) else None
    tokens = record.get("tokens", record.get("words"))
    if tokens is None and (text or record.get("text") == "") and not reading.tagged:
        return list(raw.read([text or ""], reading))
    if not isinstance(tokens, list):
        raise DataError(f"no list of tokens. {_SHAPE}")
    words, tags, starts = _fields(record, tokens, reading.column)
    if not all(map(_is_text, words)):
        raise DataError(f"a token is empty or is not text. {_SHAPE}")
    if not reading.tagged and isinstance(tags, list) and all(tag is None for tag in tags):
        tags = None
    elif not (isinstance(tags, list) and len(tags) == len(words) and all(map(_is_text, tags))):
        raise DataError(f"every token needs one tag, as a string. {_SHAPE}")
    sentence = Sentence(words, tags, reading.source, text=text)
    sentence.paragraph_start = record.get("paragraph_start") is True
    if text and starts and _are_slices(words, starts, text):
        sentence.starts = starts
    return [sentence]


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
    return isinstance(value, str) and value != "" and not _NOT_TEXT.search(value)


def _are_slices(words: list[str], starts: list[Any], text: str) -> bool:
    return all(
        type(start) is int and start >= starts[0] and text.startswith(word, start - starts[0])
        for word, start in zip(words, starts, strict=True)
    )


def write(sentence: Sentence, column: str | None) -> str:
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
    record: dict[str, Any] = {"source": sentence.source} if sentence.cite_source else {}
    record |= {"text": text, "paragraph_start": sentence.paragraph_start, "tokens": tokens}
    if sentence.nbest is not None:
        record["nbest"] = [path._asdict() for path in sentence.nbest]
    return as_json(record) + "\n"


def as_json(value: object) -> str:
    line = json.dumps(value, ensure_ascii=False, check_circular=False)
    return _LINE_BREAKS.sub(lambda found: f"\\u{ord(found[0]):04x}", line)
