"""Raw text, which `hmmtag.tokenize` splits into sentences and words."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from hmmtag.core.block import Block
from hmmtag.core.sentence import as_sentences
from hmmtag.errors import DataError
from hmmtag.io.source import Reading, Target

_GAP = re.compile(r"\s{2,}|[^\S \xa0\u2007\u202f]")  # a line break, or a run of white space


def read(chunks: Iterable[str], reading: Reading, by_line: bool = False) -> Iterator[Block]:
    splitter = reading.splitter(by_line)
    for chunk in chain(chunks, [""]):
        try:
            yield splitter.feed(chunk, final=not chunk)
        except DataError as error:
            raise reading.error(error.cause, splitter.line) from None


def write(block: Block, target: Target) -> bytes:
    """A sentence a line, after a blank line if it starts a paragraph."""
    lines = [
        "\n" * each.paragraph_start + _GAP.sub(" ", each.text or " ".join(each.words)) + "\n"
        for each in as_sentences(block)
    ]
    return "".join(lines).encode(errors="backslashreplace")
