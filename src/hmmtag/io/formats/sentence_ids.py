"""Keeping CoNLL-U's `sent_id` unique, which only the one who joins the output can do."""

import re

from hmmtag.io.formats.conllu import NUMBER

_ID = re.compile(rb"^(#[ \t]*sent_id[ \t]*=[ \t]*)(.*)$", re.MULTILINE)
_NUMBER = NUMBER.encode()


class SentenceIds:
    """New sentences are numbered, after `prefix` if there is one. `joins_files`: the ids that
    sentences came with may repeat, and are then remembered so that repeats get -2, -3 and so on."""

    def __init__(self, prefix: str = "", joins_files: bool = False) -> None:
        self._prefix = re.sub(r"[\s/\\]", "_", prefix).encode(errors="backslashreplace")
        self._joins_files = joins_files
        self._count = 0
        self._uses: dict[bytes, int] = {}

    def filled_in(self, rendered: bytes) -> bytes:
        if self._joins_files and (self._uses or _NUMBER not in rendered):
            return _ID.sub(lambda found: found[1] + self._unique(found[2]), rendered)
        first, *others = rendered.split(_NUMBER)
        numbered = enumerate(others, self._count + 1)
        self._count += len(others)
        return first + b"".join([b"%b%d%b" % (self._prefix, *pair) for pair in numbered])

    def _unique(self, own: bytes) -> bytes:
        if own == _NUMBER:
            self._count += 1
            while b"%d" % self._count in self._uses:
                self._count += 1
            return b"%d" % self._count
        name = own
        while name in self._uses or (name.isdigit() and 0 < int(name[:19]) <= self._count):
            self._uses[own] = self._uses.get(own, 1) + 1
            name = b"%b-%d" % (own, self._uses[own])
        self._uses[name] = 1
        return name
