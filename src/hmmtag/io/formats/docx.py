"""Reading the paragraphs of a Word document, and then those of its footnotes and endnotes."""

import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import count
from typing import BinaryIO
from xml.parsers import expat

from hmmtag.core.block import Block
from hmmtag.core.limits import MAX_LINE_CHARACTERS, MAX_TAG_CHARACTERS
from hmmtag.errors import DataError
from hmmtag.io.decoding import whole_lines
from hmmtag.io.files import BLOCK_BYTES
from hmmtag.io.formats.text import SENTENCE_END, read_passages
from hmmtag.io.source import Reading

_PARTS = ("word/document.xml", "word/footnotes.xml", "word/endnotes.xml")
_CHARACTERS = {"tab": " ", "ptab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
# Text that a tracked change removed, a second copy for older programs, and phonetic guides.
_NOT_SHOWN = {"del", "moveFrom", "Fallback", "rt", "pPr"}


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Block]:
    """A word's line is the number of its paragraph."""
    numbers = count(1)
    batches = (
        [(line + SENTENCE_END, next(numbers)) for line in text[:-1].split("\n")]
        for text in whole_lines(chunks, reading, advice="")
    )
    return read_passages(batches, reading)


def unpack(stream: BinaryIO, source: str) -> Iterator[str]:
    """The text, with a paragraph a line."""
    try:
        archive = zipfile.ZipFile(stream)
        for name in filter(archive.namelist().__contains__, _PARTS):
            with archive.open(name) as member:
                part = _Part()
                while data := member.read(BLOCK_BYTES):
                    if text := part.feed(data):
                        yield text
                part.feed(b"")
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, RuntimeError) as error:
        raise DataError(f"cannot read this Word document: {error!s:.120}", source) from error


class _Part:
    def __init__(self) -> None:
        self._parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self._take, self._refuse
        self._paragraphs: list[list[str]] = [[]]  # the open ones: a text box is inside another
        self._finished: list[str] = []
        self._hiding, self._in_text, self._size, self._fed = 0, False, 0, 0

    def feed(self, data: bytes) -> str:
        """The paragraphs that are now whole. No bytes are the end."""
        self._parser.Parse(data, not data)
        self._fed += len(data)
        if self._fed - self._parser.CurrentByteIndex > MAX_TAG_CHARACTERS:
            raise expat.ExpatError(f"a tag of more than {MAX_TAG_CHARACTERS:,} characters.")
        text, self._finished = "".join(self._finished), []
        return text

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(" ")[2]
        if self._hiding or name in _NOT_SHOWN:
            self._hiding += 1
        elif name == "p":
            self._paragraphs.append([])
        elif name in _CHARACTERS:
            self._paragraphs[-1].append(_CHARACTERS[name])
        self._in_text = name == "t" and not self._hiding

    def _end(self, name: str) -> None:
        self._in_text = False
        if self._hiding:
            self._hiding -= 1
        elif name.rpartition(" ")[2] == "p":
            self._finished.append("".join(self._paragraphs.pop()) + "\n")
            self._size = 0

    def _take(self, text: str) -> None:
        if self._in_text:
            self._paragraphs[-1].append(text.replace("\n", " ").replace("\r", " "))
            self._size += len(text)
            if self._size > MAX_LINE_CHARACTERS:
                raise expat.ExpatError(f"a paragraph of over {MAX_LINE_CHARACTERS:,} characters.")

    def _refuse(self, *_: object) -> None:
        raise expat.ExpatError("it declares entities, which Word never does.")
