"""Text that is split at white space: raw text and tokenised text."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.sentence import as_sentences
from hmmtag.errors import DataError
from hmmtag.io.decoding import whole_lines
from hmmtag.io.formats.heuristics import is_break, without_spaces
from hmmtag.io.sink import Sink
from hmmtag.io.source import Reading, Target, lazy_regex, refusing
from hmmtag.io.template import CONTROLS, EachWord, Field, Rule, render
from hmmtag.tokenize.splitter import SpaceSplitter

Passage = tuple[str, int]  # some text, and its line
SENTENCE_END = "\n\n"
_GAP = lazy_regex(r"\s{2,}|[^\S \xa0\u2007\u202f]")  # a line break, or a run of white space
# A no-break space between digits groups thousands; any other white space separates.
_TOKEN = lazy_regex(r"\S+(?:(?<=\d)[\xa0\u2007\u202f](?=\d)\S+)*")
_SPACED_END = lazy_regex(r" [.!?]+( [\"'”’)\]]+)*$")
_ATTACHED_PUNCTUATION = lazy_regex(r"\w[,;!?](\s|$)|[a-z]{4}\.$")
_PUNCTUATED_WORD = lazy_regex(r"[a-z]{3}[.,;!?](?!\S)")


def read_raw(chunks: Iterable[str], reading: Reading, by_line: bool = False) -> Iterator[Block]:
    splitter = reading.splitter(by_line)
    for chunk in chain(chunks, [""]):
        try:
            yield splitter.feed(chunk, final=not chunk)
        except DataError as error:
            raise reading.error(error.cause, splitter.line) from None


def read_passages(batches: Iterable[list[Passage]], reading: Reading) -> Iterator[Block]:
    """Raw text that was taken out of a document. Each word gets its line in that document."""
    splitter = reading.splitter(False)
    starts, lines = [0], []  # of the passages that no block has finished; and the end of the last
    for batch in chain(batches, [None]):
        for text, line in batch or ():
            if text:
                starts.append(starts[-1] + len(text))
                lines.append(line)
        try:
            block = splitter.feed("".join([text for text, _ in batch or ()]), final=batch is None)
        except DataError as error:
            raise reading.error(error.cause, lines[-1]) from None
        if block:
            passages = np.searchsorted(starts, block.offsets()[0], "right") - 1
            block.set_lines(np.array(lines, np.int64)[passages])
            del starts[: passages[-1]], lines[: passages[-1]]
        if block or batch is None:
            yield block


def write_raw(block: Block, target: Target) -> bytes:
    """A sentence a line, after a blank line if it starts a paragraph."""
    lines = [
        "\n" * each.paragraph_start + _GAP.sub(" ", each.text or " ".join(each.words)) + "\n"
        for each in as_sentences(block)
    ]
    return "".join(lines).encode(errors="backslashreplace")


class TextSink(Sink):
    """The first paragraph needs no blank line before it."""

    _is_empty = True

    def write(self, rendered: bytes) -> None:
        super().write(rendered.lstrip(b"\n") if self._is_empty else rendered)
        self._is_empty &= not rendered


def split_tokens(line: str) -> list[str]:
    if line.isascii() or line.isprintable():
        return line.split()
    return _TOKEN.findall(line)


def looks_tokenised(lines: list[str]) -> bool:
    """Full stops and commas that stand apart from their words show that someone has tokenised."""
    return (
        len(lines) > 1
        and any(line.endswith(" .") and not line.endswith(". .") for line in lines)
        and sum(bool(_SPACED_END.search(line[-20:])) for line in lines) >= 0.6 * len(lines)
        and sum(bool(_ATTACHED_PUNCTUATION.search(line)) for line in lines) <= 0.02 * len(lines)
    )


def looks_like_prose(head: str) -> bool:
    return len(_PUNCTUATED_WORD.findall(head)) > 0.02 * len(head.split())


def read_tokens(chunks: Iterable[str], reading: Reading) -> Iterator[Block]:
    """A sentence a line, with white space between tokens."""
    splitter = SpaceSplitter(keeps_text=False)
    for text in whole_lines(chunks, reading):
        if "<" in text:
            text = "\n".join(["" if is_break(line.strip()) else line for line in text.split("\n")])
        block = splitter.feed(text)
        reading.check_block(block)
        yield block


def is_one_token(token: str) -> bool:
    return split_tokens(token) == [token] and "\0" not in token and token[0] != "\ufeff"


def _as_token(word: str) -> str | None:
    return token if is_one_token(token := without_spaces(word)) else None


ONE_TOKEN = Rule(_as_token, f"{CONTROLS} ")
# A lexicon must not make a command fail, so its terms are written as in_vitro.
ONE_TERM = Rule(lambda word: _as_token(word) or _as_token(word.replace(" ", "_")), f"{CONTROLS} ")


def write_tokens(block: Block, target: Target) -> bytes:
    with refusing(block, "tokens", "conllu or jsonl"):
        rule = ONE_TERM if "term" in block.columns else ONE_TOKEN
        return render(block, EachWord(Field(block.forms, rule), between=" "), "\n")
