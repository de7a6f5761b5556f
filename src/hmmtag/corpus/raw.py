"""Raw text, split into sentences and tokens by `hmmtag.text`."""

from collections.abc import Iterable, Iterator
from itertools import chain

from hmmtag.corpus.sentence import Reading, Sentence


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    from hmmtag.text import Splitter

    splitter = Splitter()
    for chunk in chain(chunks, [""]):
        for found in splitter.feed(chunk) if chunk else splitter.flush():
            yield Sentence(
                found.words,
                None,
                reading.source,
                1,
                found.text,
                found.paragraph_start,
                found.starts,
            )
