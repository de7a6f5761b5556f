"""JSON Lines, or one JSON array. The one format that can hold any word, tag or score."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.core.limits import MAX_LINE_CHARACTERS
from hmmtag.core.sentence import Sentence, as_sentences
from hmmtag.errors import DataError, listed, notice, shown
from hmmtag.io.decoding import numbered_lines
from hmmtag.io.formats.heuristics import familiar_share, json_spans_lines
from hmmtag.io.formats.names import wordiest
from hmmtag.io.formats.text import read_raw
from hmmtag.io.source import (
    FURTHER_COLUMNS,
    NAMED_COLUMNS,
    Reading,
    Rows,
    TableOfTextsError,
    Target,
    as_text,
    by_origin,
    in_pieces,
    is_text,
    kept_apart,
    lazy_regex,
    rows_within,
    word_table,
)
from hmmtag.io.template import CONTROLS, EachWord, Field, Rule, render, render_rows

# JSON leaves these unescaped, but many programs take them for line breaks.
_UNICODE_BREAKS = lazy_regex("[\x85\u2028\u2029]")
_SHAPE = 'Write {"tokens": [{"text": "Hi", "tag": "UH"}]} on each line.'
_FARTHEST = 2**62  # offset
_OWN_KEYS = {"text", "tokens", "words", "tags", "paragraph_start", "nbest", "sentences"}
_BETWEEN = lazy_regex(r"[\s,]*")
_NEW_LINE = lazy_regex(r"[\r\n]\s*")
_PLAIN = json.JSONDecoder()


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
        blocks = read_raw([as_text(text or "")], reading)
        sentences = [sentence for block in blocks for sentence in as_sentences(block)]
    elif is_first and not reading.tagged and (likely := _likely_text_key(record)):
        raise TableOfTextsError.of(reading.source, likely, escape=False)
    else:
        raise DataError(f"no list of tokens. {_SHAPE}")
    others = {key: value for key, value in record.items() if key not in _OWN_KEYS}
    for sentence in sentences:
        sentence.fields = others or None
    return sentences


def _likely_text_key(record: dict[str, Any]) -> str | None:
    cells = leaves((rows_inside(record) or [record])[0])
    texts = {key: [value] for key, value in cells.items() if isinstance(value, str)}
    return wordiest(texts) if texts else None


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
    if reading.keeps_columns and starts:  # the tokens are objects
        columns = {name: [token.get(name) for token in tokens] for name in FURTHER_COLUMNS}
        sentence.further = {
            name: [value if _is_text(value) else "_" for value in own]
            for name, own in columns.items()
            if any(map(_is_text, own))
        }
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
    block.locate()
    known = block.columns
    has_others = any(name in known for name in ("lemma", "xpos", "feats"))
    usual = ["word", "tag", *FURTHER_COLUMNS * has_others, "start", "end", "unknown", "confidence"]
    fields = target.fields or [name for name in usual if name in (*known, "word", "start", "end")]
    columns = word_table(block, fields, as_slices=True).items()
    token = _members({"text" if name == "word" else name: column for name, column in columns})
    nbest: list[Any] = []
    if "nbest" in known:
        paths = [as_json([path._asdict() for path in own]) for own in known["nbest"]]
        nbest = [', "nbest": ', Strings.of(paths)]
    written = render(
        block,
        "{" if block.table else _openings(block, target),
        *('"text": "', Field(block.texts, _STRING)),
        *('", "paragraph_start": ', _booleans(block.of_each_sentence("paragraph_start"))),
        *(', "tokens": [', EachWord("{", *token, "}", between=", "), "]"),
        *nbest,
        "}\n",
    )
    return _within_rows(block, written.split(b"\n")) if block.table else written


def write_rows(rows: Rows, target: Target) -> Iterable[bytes]:
    """An object a row. A row that is kept whole keeps its own text, so that no number changes."""
    source = {} if target.source is None else {"source": target.source}
    result_names, table = [*source, *rows.results], rows.table

    def opening(written: str) -> str:
        if not table.keeps_texts or any(f'"{name}"' in written for name in result_names):
            cells = json.loads(written)
            if not table.keeps_texts:
                (cells := unnested(cells, table.text_name)).pop(table.text_name, None)
            written = _apart_from(result_names, cells)
        inside = written[1:-1].strip()
        return inside + ", " * bool(inside)

    cells = (
        by_origin(rows.origins, lambda own: [*map(opening, table.objects(own))]) if table else ""
    )
    start = as_json(source)[:-1] + ", " * bool(source)
    return in_pieces(
        cells,
        lambda piece: render_rows(
            rows.size, start, cells, *_members(rows.results), "}\n", only=piece
        ),
    )


def _apart_from(result_names: list[str], cells: dict[str, Any]) -> str:
    return as_json(dict(zip(kept_apart([*cells], result_names), cells.values(), strict=True)))


def unnested(row: dict[str, Any], path: str) -> dict[str, Any]:
    """With what lies along a path such as data.text spread into keys of their own: data.text,
    data.lang and so on. A list's items go by their numbers."""
    if path in row:
        return row
    for outer, inner in row.items():
        if path.startswith(f"{outer}.") and isinstance(inner, dict | list):
            items = inner.items() if isinstance(inner, dict) else enumerate(inner)
            spread = unnested({f"{outer}.{key}": value for key, value in items}, path)
            return {key: value for key, value in row.items() if key != outer} | spread
    return row


def leaves(row: dict[str, Any], depth: int = 5) -> dict[str, Any]:
    """By their paths. Of a list, only the first item is looked into."""
    found: dict[str, Any] = {}
    for key, value in row.items():
        inner = {"0": value[0]} if value and isinstance(value, list) else value
        if inner and isinstance(inner, dict) and depth:
            found |= {f"{key}.{path}": leaf for path, leaf in leaves(inner, depth - 1).items()}
        else:
            found[key] = value
    return found


def rows_inside(whole: Any, name: str | None = None) -> list[dict[str, Any]] | None:
    """The rows, if one object holds a whole table, as pandas's to_json and many services write it.
    `name` is the texts' column, so a row has it and a table's outside does not."""
    if not (whole and isinstance(whole, dict)):
        return None
    parts, names, data = [*whole.values()], whole.get("columns"), whole.get("data", [])
    index: Iterable[Any] = ()
    are_objects = all(isinstance(part, dict) for part in parts)
    if _are_all(list, data) and isinstance(names, list) and {*map(len, data)} == {len(names)}:
        rows = [dict(zip(map(str, names), cells, strict=True)) for cells in data]
        index = whole["index"] if type(whole.get("index")) is list else ()
    elif are_objects and (name in whole if name else all(map(str.isdecimal, parts[0]))):
        index = {label: None for part in parts for label in part}
        rows = [{key: part.get(label) for key, part in whole.items()} for label in index]
    elif are_objects and name and name in parts[0]:
        index, rows = whole, parts
    elif name in whole and _are_all(list, parts) and len({*map(len, parts)}) == 1:
        rows = [dict(zip(whole, cells, strict=True)) for cells in zip(*parts, strict=True)]
    elif name not in whole and len(lists := [part for part in parts if _are_all(dict, part)]) == 1:
        rows = lists[0]
        return rows if not name or name in unnested(rows[0], name) else None
    else:
        return None
    labels = [*index]
    if len(labels) != len(rows) or [*map(str, labels)] == [*map(str, range(len(rows)))]:
        return rows
    key = "level_0" if "index" in rows[0] else "index"  # as pandas's reset_index names it
    return [{key: label} | row for label, row in zip(labels, rows, strict=True)]


def _are_all(kind: type, items: Any) -> bool:
    return isinstance(items, list) and {*map(type, items)} == {kind}


def _members(columns: dict[str, Any]) -> list[Any]:
    """The template of what stands between an object's braces."""
    parts: list[Any] = []
    for name, column in columns.items():
        parts += [", ", as_json(name), ": "]
        if isinstance(column, Strings | Labels):
            parts += ['"', Field(column, _STRING), '"']
        else:
            parts.append(
                _booleans(column) if column.dtype == bool else Field(column, shortest=True)
            )
    return parts[1:]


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
    bounds = rows_within(block).searchsorted(np.arange(len(rows) + 1)).tolist()
    objects = [] if block.sentences_before else table.objects(slice(rows.start, rows.stop))
    parts = []
    for row, (first, end) in enumerate(pairwise(bounds)):
        if block.sentences_before:
            parts.append(b", " * (first < end))
        else:
            opening = objects[row]
            if '"sentences"' in opening and "sentences" in (cells := json.loads(opening)):
                opening = _apart_from(["sentences"], cells)
            opening = opening[:-1].rstrip()
            opening += ", " * (opening != "{") + '"sentences": ['
            parts.append(opening.encode(errors="backslashreplace"))
        parts += [b", ".join(sentences[first:end]), b"" if block.row_goes_on else b"]}\n"]
    return b"".join(parts)


def as_json(value: object) -> str:
    line = json.dumps(value, ensure_ascii=False, check_circular=False)
    return _UNICODE_BREAKS.sub(lambda found: f"\\u{ord(found[0]):04x}", line)


class _Decimal(float):
    """A number that remembers how it was written."""

    written: str

    def __new__(cls, written: str) -> "_Decimal":
        number = super().__new__(cls, written)
        number.written = str(written)
        return number


EXACT_DECODER = json.JSONDecoder(parse_float=_Decimal)


def as_cell(value: object) -> str:
    """A value of JSON's, as a cell of CSV."""
    if value is None or isinstance(value, str):
        return value or ""
    return value.written if isinstance(value, _Decimal) else json.dumps(value, ensure_ascii=False)


class Value(NamedTuple):
    line: int
    written: str  # on one line
    value: Any  # Ellipsis, if the line is not JSON


def read_values(
    chunks: Iterable[str],
    reading: Reading,
    decoder: json.JSONDecoder = _PLAIN,
    as_rows: bool = False,
) -> Iterator[Value]:
    """`as_rows`: the values are to be objects, so an array can only be a list of them."""
    head = reading.head.lstrip()
    is_array = head.startswith("[") and (as_rows or _lists_sentences(head))
    if is_array or json_spans_lines(head):
        yield from _spread_values(chunks, reading, decoder, is_array)
        return
    for number, line in numbered_lines(chunks, reading):
        if written := line.strip().removeprefix("\ufeff"):
            try:
                yield Value(number, written, decoder.decode(written))
            except (ValueError, RecursionError):
                yield Value(number, written, ...)


def _lists_sentences(head: str) -> bool:
    """Whether the array that the text opens holds sentences, and is not itself one."""
    if "\n[" in head and not json_spans_lines(head):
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
            yield Value(line, _NEW_LINE.sub(" ", text[at:end]), value)
            line, at = line + text.count("\n", at, end), end
        text, wanted = text[at:], 2 * (len(text) - at)
    if is_open:
        raise reading.error("the JSON array is never closed. Was the file cut short?", line)
