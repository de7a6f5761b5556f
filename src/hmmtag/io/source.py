"""What every reader and writer is told, and the checks that they share."""

import contextlib
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, starmap
from typing import Any, AnyStr, NamedTuple, TypeVar, cast

import numpy as np

from hmmtag.core.arrays import Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.core.frozen import frozen
from hmmtag.core.limits import MAX_SENTENCE_TOKENS, MAX_TOKEN_CHARACTERS
from hmmtag.core.sentence import as_sentences
from hmmtag.errors import DataError, shown
from hmmtag.io.template import Unfit
from hmmtag.tokenize.english.sentences import EnglishSplitter
from hmmtag.tokenize.splitter import Splitter

NewSplitter = Callable[[bool], Splitter]  # given whether each line is one sentence
Piece = TypeVar("Piece")

NAMED_COLUMNS = ("upos", "xpos", "morph")
PLACES_SHOWN = 5
WORD_COLUMNS = ["sentence", "word", "tag", "start", "end"]  # of the tables that we write
FURTHER_COLUMNS = ("lemma", "upos", "xpos", "feats")  # of a whole-text model
FIELD_NAMES = ("word", "tag", *FURTHER_COLUMNS, "confidence", "sentence", "start", "end")
_PIECE_SIZE = 1 << 22  # characters of repeated cells


class _LazyPattern:
    def __init__(self, pattern: str | bytes, flags: int) -> None:
        self._pattern, self._flags = pattern, flags

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, method := getattr(re.compile(self._pattern, self._flags), name))
        return method


def lazy_regex(pattern: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """`re.compile`, put off until the first use. Most runs need few of the readers' patterns."""
    return cast(re.Pattern[AnyStr], _LazyPattern(pattern, flags))


_BREAKS_CELL = lazy_regex(r"[\t\n\r\0]|^\ufeff")
_NOT_TEXT = lazy_regex("[\0\ud800-\udfff]")


class NothingLeftError(DataError):
    """--skip-bad passed over all of the input."""


@dataclass(slots=True)
class Skipped:
    """How many malformed sentences were passed over, and the first few."""

    count: int = 0
    first: list[DataError] = field(default_factory=list)
    has_kept: bool = False  # any sentence at all
    is_in_last_file: bool = False

    def add(self, error: DataError) -> None:
        self.count += 1
        self.first = [*self.first, error][:PLACES_SHOWN]

    def check_some_kept(self) -> None:
        if self.count and self.is_in_last_file and not self.has_kept:
            raise NothingLeftError(f"nothing is left: {self}")

    def __str__(self) -> str:
        places = "; ".join(f"{error.source}, line {error.line}" for error in self.first)
        more = f" and {self.count - len(self.first)} more" if self.count > len(self.first) else ""
        noun = "sentence" if self.count == 1 else "sentences"
        return (
            f"skipped {self.count} malformed {noun} ({places}{more}). First: {self.first[0].cause}"
        )


class TableOfTextsError(DataError):
    """A table of texts, which would be misread as prose or as a corpus."""

    @classmethod
    def of(cls, source: str, likely: str, escape: bool = True) -> "TableOfTextsError":
        name = likely if re.fullmatch(r"[\w.-]{1,40}", likely) else shown(likely)
        if name != likely and re.fullmatch(r"[\w .,:;?'/()#-]{0,100}", likely):
            name = f'"{likely}"'  # which every shell takes
        otherwise = " (or, if it is not, name its format with --input-format)" * escape
        cause = "this looks like a table of texts. Name their column:"
        return cls(f"{cause} hmmtag tag --text-column {name}{otherwise}", source)


@frozen
class Reading:
    """What a reader is told about its text."""

    source: str
    head: str  # the first lines, from which a reader works out its dialect
    tagged: bool = False
    column: str | None = None
    skipped: Skipped | None = None  # None: a malformed sentence is an error
    splitter: NewSplitter = EnglishSplitter  # for raw text
    keeps_tags: bool = False  # where the text has tags, a word without one is an error
    keeps_markup: bool = False  # to be written back as it is, even where it has no words
    keeps_columns: bool = False  # a corpus's own lemmas, xpos and so on, besides its tags
    follows_model: bool = False  # `column` is the model's, and not the user's choice
    first_line: int = 1  # of the head
    text_column: str | None = None  # the file is a table, with texts in this column
    header_line: int | None = None  # of a table, if the user has said; 0 for none
    all_readings: bool = False  # of an edition
    encoding: str | None = None
    sheet: list[Any] | None = None  # the first records, if the file has rows and not lines
    layout: Any = None  # of a table, once it has been inferred

    def error(self, cause: str, line: int | None = None) -> DataError:
        return DataError(cause, self.source, line)

    def reject(self, error: DataError) -> None:
        """Give up on one sentence: stop, or count it and go on."""
        if self.skipped is None:
            cause = f"{error.cause} To pass over such sentences, use --skip-bad."
            raise self.error(cause, error.line) from None
        self.skipped.add(error)

    def check_length(self, tokens: int, line: int) -> None:
        if tokens > MAX_SENTENCE_TOKENS:
            raise self.error(
                f"a sentence of more than {MAX_SENTENCE_TOKENS:,} tokens. "
                "Are the breaks between sentences missing?",
                line,
            )

    def check_words(self, words: list[str], line: int) -> None:
        self.check_length(len(words), line)
        if max(map(len, words), default=0) > MAX_TOKEN_CHARACTERS:
            raise self.error(
                f"a token of more than {MAX_TOKEN_CHARACTERS:,} characters. Is this text?", line
            )

    def check_block(self, block: Block) -> None:
        if len(block.text) > min(MAX_SENTENCE_TOKENS, MAX_TOKEN_CHARACTERS):
            for sentence in as_sentences(block):
                self.check_words(sentence.words, sentence.line)


class Target(NamedTuple):
    """What a writer is told."""

    column: str | None = None  # of CoNLL-U, for the tags
    source: str | None = None  # the input's name, written only if several share the output
    fields: Sequence[str] = ()  # of FIELD_NAMES, in place of the format's usual columns
    separator: str = "/"  # in the slash format
    keeps_markup: bool = False  # the input's own passes through


class Rows(NamedTuple):
    """Rows of a table that we write. Each has the cells of an input row, and then its results."""

    columns: dict[str, Any]
    table: Any = None  # the `TextTable`, if the input is one
    origins: Any = None  # [rows] into that table's rows, in order

    @classmethod
    def of_words(cls, block: Block, target: Target) -> "Rows":
        origins = block.of_each_sentence("row")[block.sentence_of_word]
        columns = word_table(block, target.fields)
        return cls(columns, block.table, origins)

    @property
    def size(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def results(self) -> dict[str, Any]:
        """The columns, and last the row's number if the input has nothing else to tell it by."""
        if self.table and self.table.numbers_rows:
            return self.columns | {"row": self.origins + self.table.rows_before}
        return self.columns


def by_origin(origins: Ints, of_rows: Callable[[slice], list[str]]) -> Strings:
    """For each of `Rows`, the string that `of_rows` makes of its row of the input."""
    first, last = origins[[0, -1]].tolist() if len(origins) else (0, -1)
    return Strings.of(of_rows(slice(first, last + 1))).take(origins - first)


def in_pieces(repeated: Strings | Ints | str, write: Callable[[slice], Piece]) -> Iterable[Piece]:
    """What `write` makes of all its rows. Each repeats a string, or so many bytes, of the input.
    Where those add up to much, each piece is made only when the output takes it."""
    if isinstance(repeated, str):
        return [write(slice(None))]
    sizes = repeated.ends - repeated.starts if isinstance(repeated, Strings) else repeated
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // _PIECE_SIZE)) + 1
    pieces = map(write, starmap(slice, pairwise([0, *cuts.tolist(), len(sizes)])))
    return pieces if len(cuts) else [*pieces]


def kept_apart(names: Sequence[str], taken: Collection[str]) -> list[str]:
    """The names of an input's columns, with input_ before each whose name is taken."""

    def free(name: str) -> str:
        return free(f"input_{name}") if name in taken or name in names else name

    return [free(name) if name in taken else name for name in names]


def rows_within(block: Block) -> Ints:
    """[sentences] each one's place among the block's own rows."""
    return block.of_each_sentence("row") - (block.rows.start if block.rows else 0)


def sentence_numbers(block: Block) -> Ints:
    """[sentences] counted from 0 in each text or file."""
    rows = block.of_each_sentence("row")
    return np.arange(len(block), dtype=np.int64) - rows.searchsorted(rows) + block.sentences_before


def word_table(block: Block, fields: Sequence[str] = (), as_slices: bool = False) -> dict[str, Any]:
    """Our columns of a table with a row a word: the `fields`, or else all that there are.

    A word that a line end broke is joined, unless words are wanted `as_slices` of the input.
    """
    known = {"tag": Labels(np.zeros(block.word_count, np.intc), ("",))} | block.columns
    fields = fields or (
        *WORD_COLUMNS,
        *filter(known.__contains__, (*FURTHER_COLUMNS, "confidence")),
    )
    if "start" in fields or "end" in fields:
        known["start"], known["end"] = block.offsets()
    if "sentence" in fields:
        known["sentence"] = sentence_numbers(block)[block.sentence_of_word]
    known["word"] = block.slices if as_slices else block.forms
    return {name: known[name] for name in fields}


def usual_fields(block: Block) -> list[str]:
    """Of the formats with a word a line and no header."""
    return ["word", *filter(block.columns.__contains__, ("tag", "lemma", "confidence"))]


def is_text(text: str) -> bool:
    return not _NOT_TEXT.search(text)


def as_text(text: str) -> str:
    """With U+FFFD for each NUL or half of an emoji, which keeps the offsets right."""
    return text if text.isascii() and "\0" not in text else _NOT_TEXT.sub("\ufffd", text)


def trimmed(word: str) -> str:
    """Without the white space around it. A no-break space alone is a word in some corpora."""
    return word.strip() or word.strip(" \t\r\n\f\v")


def fits_cell(text: str) -> bool:
    """Whether `text` would be read back the same from between two tabs."""
    return text == trimmed(text) != "" and (text.isprintable() or not _BREAKS_CELL.search(text))


def cannot_hold(block: Block, word: int, format: str, instead: str = "jsonl") -> DataError:
    has_tags = "tag" in block.columns and format not in ("tokens", "text")
    tag = f" tagged {shown(block.columns['tag'][word])}" if has_tags else ""
    cause = f"the {format} format cannot hold {shown(block.forms[word])}{tag}."
    return block.error(word, f"{cause} Use --output-format {instead}.")


@contextlib.contextmanager
def refusing(block: Block, format: str, instead: str = "jsonl") -> Iterator[None]:
    """Give the user an error where a rule of the template refuses one of the block's words."""
    try:
        yield
    except Unfit as unfit:
        raise cannot_hold(block, unfit.args[0], format, instead) from None
