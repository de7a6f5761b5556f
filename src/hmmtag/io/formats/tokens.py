"""Tokenised text: a sentence a line, with white space between tokens."""

import re
from collections.abc import Iterable, Iterator

from hmmtag.core.block import Block
from hmmtag.io.decoding import whole_lines
from hmmtag.io.formats.markup import closed_up, is_break
from hmmtag.io.source import Reading, Target, refusing
from hmmtag.io.template import CONTROLS, EachWord, Field, Rule, render
from hmmtag.tokenize.splitter import SpaceSplitter

# A no-break space between digits groups thousands; any other white space separates.
_TOKEN = re.compile(r"\S+(?:(?<=\d)[\xa0\u2007\u202f](?=\d)\S+)*")
_SPACED_END = re.compile(r" [.!?]+( [\"'”’)\]]+)*$")
_ATTACHED_PUNCTUATION = re.compile(r"\w[,;!?](\s|$)|[a-z]{4}\.$")
_PUNCTUATED_WORD = re.compile(r"[a-z]{3}[.,;!?](?!\S)")


def split(line: str) -> list[str]:
    if line.isascii() or line.isprintable():
        return line.split()
    return _TOKEN.findall(line)


def resembles(lines: list[str]) -> bool:
    """Full stops and commas that stand apart from their words show that someone has tokenised."""
    return (
        len(lines) > 1
        and any(line.endswith(" .") and not line.endswith(". .") for line in lines)
        and sum(bool(_SPACED_END.search(line[-20:])) for line in lines) >= 0.6 * len(lines)
        and sum(bool(_ATTACHED_PUNCTUATION.search(line)) for line in lines) <= 0.02 * len(lines)
    )


def looks_like_prose(head: str) -> bool:
    return len(_PUNCTUATED_WORD.findall(head)) > 0.02 * len(head.split())


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Block]:
    splitter = SpaceSplitter(keeps_text=False)
    for text in whole_lines(chunks, reading):
        if "<" in text:
            text = "\n".join(["" if is_break(line.strip()) else line for line in text.split("\n")])
        block = splitter.feed(text)
        reading.check_block(block)
        yield block


def fits(token: str) -> bool:
    return split(token) == [token] and "\0" not in token and token[0] != "\ufeff"


WORD = Rule(lambda word: closed_up(word) if fits(closed_up(word)) else None, f"{CONTROLS} ")


def write(block: Block, target: Target) -> bytes:
    with refusing(block, "tokens", "conllu or jsonl"):
        return render(block, EachWord(Field(block.forms, WORD), between=" "), "\n")
