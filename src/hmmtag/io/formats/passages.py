"""Preparing the compiled writer of passages, from what each format's own `write` gives."""

from collections.abc import Callable

from hmmtag.core.lexicon import Lexicon
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError
from hmmtag.io.formats import columns, conllu, slash
from hmmtag.io.formats.jsonl import as_json
from hmmtag.io.formats.passage_writer import Layout, PassageWriter


def passage_writer(format: str, lexicon: Lexicon, column: str | None) -> PassageWriter | None:
    """None unless the format has one, and writes each of these tags in the ordinary way."""
    if format not in _AFTER_WORD or (format == "conllu" and conllu.field_of(column) == conllu.MISC):
        return None
    try:
        tags = [_AFTER_WORD[format](tag, column).encode() for tag in lexicon.tags]
    except (DataError, UnicodeError):
        return None
    return PassageWriter(Layout[format.upper()], tags, lexicon.index if format == "jsonl" else None)


def opening(format: str, source: str | None) -> bytes:
    """What starts each sentence. Only JSON Lines has room for the source."""
    if format != "jsonl":
        return b""
    return ("{" if source is None else f'{{"source": {as_json(source)}, ').encode(
        errors="backslashreplace"
    )


def _in_columns(tag: str, column: str | None) -> str:
    columns.write(Sentence(["word"], [tag]), column)  # refuses a tag that could make a header
    columns.write(Sentence(["tag"], [tag]), column)
    return columns.write(Sentence(["x"], [tag]), column)[1:-1]


_AFTER_WORD: dict[str, Callable[[str, str | None], str]] = {
    "slash": lambda tag, column: slash.write(Sentence(["x"], [tag]), column)[1:-1] + " ",
    "columns": _in_columns,
    "conllu": lambda tag, column: conllu.write(Sentence(["x"], [tag]), column).partition("\n1\tx")[
        2
    ][:-3],
    "jsonl": lambda tag, _: f'", "tag": {as_json(tag)}, "start": ',
}
