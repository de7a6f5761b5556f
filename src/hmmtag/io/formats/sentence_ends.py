"""Where sentences end in a corpus that has a token a line, and nothing between its sentences."""

import re
from collections import Counter

from hmmtag.errors import notice
from hmmtag.io.formats.markup import marks_sentences
from hmmtag.io.source import Reading

_STOP = re.compile(r"\.|[.!?]*[!?][.!?]*|[。！？｡।॥؟۔։።။។]+")
_CLOSERS = frozenset([*")]}»”’」』）", "''", "-RRB-"])


def is_stop(word: str) -> bool:
    return bool(_STOP.fullmatch(word))


def has_breaks(head: str) -> bool:
    """Whether blank lines or markup part the sentences."""
    lines = map(str.strip, head.removesuffix("\n").split("\n"))
    return any(not line or marks_sentences(line) for line in lines)


class SentenceEnds:
    """A sentence ends after a stop, or a tag that belongs to stops, and the marks that close it."""

    def __init__(self, sample: list[tuple[str, str]], reading: Reading) -> None:
        uses = Counter(tag for _, tag in sample)
        on_stops = Counter(tag for word, tag in sample if is_stop(word))
        on_commas = {tag for word, tag in sample if word == ","}
        self._final_tags = {
            tag
            for tag, count in on_stops.items()
            if 2 * count > uses[tag] and tag not in {*on_commas, "", "PUNCT"}
        }
        self._source: str | None = reading.source  # until the user has been told
        self._has_stopped = self._in_quotes = False

    def ends_before(self, word: str, tag: str) -> bool:
        is_final = tag in self._final_tags or is_stop(word)
        closes = word in _CLOSERS or (word == '"' and self._in_quotes)
        ends = self._has_stopped and not (is_final or closes)
        self._has_stopped = is_final or (self._has_stopped and closes)
        self._in_quotes ^= word == '"'
        if ends and self._source:
            tags = " ".join(sorted(self._final_tags))
            what = f"the sentence-final tag ({tags})" if tags else "sentence-final punctuation"
            notice(f"{self._source}: no blank lines between sentences, so it is cut at {what}")
            self._source = None
        return ends
