"""The values of JSON Lines, or of one JSON array, read as a stream."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from hmmtag.core.limits import MAX_LINE_CHARACTERS
from hmmtag.io.decoding import numbered_lines
from hmmtag.io.formats.detection import familiar_share
from hmmtag.io.source import Reading

_LINE_START = re.compile(
    r'\{\s*"[^"]*"\s*:\s*[-\d"\[{tfnN]|\[\s*[\[{][\s\[{]*"|\[\s*"[^"]*"\s*(,\s*"|\]$)'
)
_BETWEEN = re.compile(r"[\s,]*")
_LINE_BREAK = re.compile(r"[\r\n]\s*")
_PLAIN = json.JSONDecoder()


class Value(NamedTuple):
    line: int
    written: str  # on one line
    value: Any  # Ellipsis, if the line is not JSON


def resembles(lines: list[str]) -> bool:
    if _spans_lines("\n".join(lines[:2])):
        return bool(_LINE_START.match(" ".join(lines[:8])))
    return 2 * sum(bool(_LINE_START.match(line)) for line in lines) >= len(lines) > 0


def read_values(
    chunks: Iterable[str],
    reading: Reading,
    decoder: json.JSONDecoder = _PLAIN,
    as_rows: bool = False,
) -> Iterator[Value]:
    """`as_rows`: the values are to be objects, so an array can only be a list of them."""
    head = reading.head.lstrip()
    is_array = head.startswith("[") and (as_rows or _lists_sentences(head))
    if is_array or _spans_lines(head):
        yield from _spread_values(chunks, reading, decoder, is_array)
        return
    for number, line in numbered_lines(chunks, reading):
        if written := line.strip().removeprefix("\ufeff"):
            try:
                yield Value(number, written, decoder.decode(written))
            except (ValueError, RecursionError):
                yield Value(number, written, ...)


def _spans_lines(head: str) -> bool:
    first, _, rest = head.partition("\n")
    if first.startswith("["):
        return bool(rest) and first.rstrip().endswith((",", "[", "{"))
    return first.strip() == "{"


def _lists_sentences(head: str) -> bool:
    """Whether the array that the text opens holds sentences, and is not itself one."""
    if "\n[" in head and not _spans_lines(head):
        return False
    inside = head[1:].lstrip()
    try:
        first = _PLAIN.raw_decode(inside)[0]
    except (ValueError, RecursionError):
        return inside.startswith(("[", "{"))  # longer than any token
    if isinstance(first, dict):
        return not first.keys() & {"tag", "word", "pos", "upos", "xpos"} or "tokens" in first
    if isinstance(first, list) and all(isinstance(item, str | int) for item in first):
        return len(first) != 2 and not familiar_share([*map(str, first[1:2])])
    return isinstance(first, list)


def _spread_values(
    chunks: Iterable[str], reading: Reading, decoder: json.JSONDecoder, in_array: bool
) -> Iterator[Value]:
    text, line, wanted, is_open = "", 1, 0, False
    for chunk in chain(chunks, [None]):
        text += chunk or ""
        if chunk and len(text) < wanted:  # trying again at every chunk would be quadratic
            continue
        at = 0
        while True:
            gap = _BETWEEN.match(text, at)
            assert gap
            line, at = line + gap[0].count("\n"), gap.end()
            if at == len(text):
                break
            if in_array and text[at] == "[]"[is_open]:
                at, is_open = at + 1, not is_open
                continue
            try:
                value, end = decoder.raw_decode(text, at)
            except RecursionError:
                raise reading.error("JSON that is nested too deeply.", line) from None
            except ValueError as error:
                place = getattr(error, "pos", at)
                is_unfinished = place > len(text) - 12 or "Unterminated" in str(error)
                if chunk is not None and is_unfinished and len(text) - at < MAX_LINE_CHARACTERS:
                    break
                cause = f"not valid JSON: {getattr(error, 'msg', 'a number is too long')}."
                raise reading.error(cause, line + text.count("\n", at, place)) from None
            yield Value(line, _LINE_BREAK.sub(" ", text[at:end]), value)
            line, at = line + text.count("\n", at, end), end
        text, wanted = text[at:], 2 * (len(text) - at)
    if is_open:
        raise reading.error("the JSON array is never closed. Was the file cut short?", line)
