"""What every reader is told of its source, and the checks that readers and writers share."""

import re
from dataclasses import dataclass, field

from hmmtag.core.limits import MAX_SENTENCE_TOKENS, MAX_TOKEN_CHARACTERS
from hmmtag.core.passage import TextSentence
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, shown
from hmmtag.tokenize.splitter import NewSplitter, Splitter

NAMED_COLUMNS = ("upos", "xpos", "morph")
PLACES_SHOWN = 5
_GAP = re.compile(r"\s{2,}|[^\S \xa0\u2007\u202f]")
_BREAKS_CELL = re.compile(r"[\t\n\r\0]|^\ufeff")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


@dataclass(slots=True)
class Skipped:
    """How many malformed sentences were passed over, and the first few."""

    count: int = 0
    first: list[DataError] = field(default_factory=list)

    def add(self, error: DataError) -> None:
        self.count += 1
        self.first = [*self.first, error][:PLACES_SHOWN]

    def __str__(self) -> str:
        places = "; ".join(f"{error.source}, line {error.line}" for error in self.first)
        more = f" and {self.count - len(self.first)} more" if self.count > len(self.first) else ""
        noun = "sentence" if self.count == 1 else "sentences"
        return (
            f"skipped {self.count} malformed {noun} ({places}{more}). First: {self.first[0].cause}"
        )


@dataclass(frozen=True, slots=True)
class Reading:
    """What a reader is told about its text."""

    source: str
    head: str  # the first lines, from which a reader works out its dialect
    tagged: bool = False
    column: str | None = None
    skipped: Skipped | None = None  # None: a malformed sentence is an error
    splitter: NewSplitter = Splitter  # for raw text
    keeps_tags: bool = False  # where the text has tags, a word without one is an error
    keeps_markup: bool = False  # even in a sentence without words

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


def as_sentence(cut: TextSentence, source: str, is_cut: bool = False) -> Sentence:
    words, starts, text, paragraph_start, line, runs_on = cut
    sentence = Sentence(words, None, source, line, text, paragraph_start, starts)
    sentence.is_cut, sentence.runs_on = is_cut, runs_on
    return sentence


def is_text(text: str) -> bool:
    return not _NOT_TEXT.search(text)


def as_text(text: str) -> str:
    """With U+FFFD for each NUL or half of an emoji, which keeps the offsets right."""
    return text if text.isascii() and "\0" not in text else _NOT_TEXT.sub("\ufffd", text)


def one_line(text: str) -> str:
    """`text` with each line break or run of white space as a single space."""
    return _GAP.sub(" ", text)


def trimmed(word: str) -> str:
    """Without the white space around it. A no-break space alone is a word in some corpora."""
    return word.strip() or word.strip(" \t\r\n\f\v")


def fits_cell(text: str) -> bool:
    """Whether `text` would be read back the same from between two tabs."""
    return text == trimmed(text) != "" and (text.isprintable() or not _BREAKS_CELL.search(text))


def cannot_hold(sentence: Sentence, index: int, format: str, instead: str = "jsonl") -> DataError:
    tag = f" tagged {shown(sentence.tags[index])}" if sentence.tags else ""
    return sentence.error(
        index,
        f"the {format} format cannot hold {shown(sentence.words[index])}{tag}. "
        f"Use --output-format {instead}.",
    )
