"""Reading the running text of an XML document, such as a TEI edition.

Expat checks the document, and hands it over in pieces just as they are written. Each piece adds
something to the running text, or nothing. The words are cut from that text, and a block keeps its
pieces, so that the writer can put each word's tags in place and copy all the rest.
"""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from html import unescape
from itertools import accumulate, chain
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.limits import MAX_XML_ENTITIES
from hmmtag.errors import DataError, notice, shown
from hmmtag.io.source import Reading

# Elements of TEI, XHTML, DocBook and JATS. Any element inside one of the first kind is inline,
# unless it is of the first or the second.
_PARAGRAPHS = {
    *("p", "ab", "s", "u", "l", "head", "item", "cell", "note", "speaker", "stage", "byline"),
    *("dateline", "salute", "signed", "trailer", "figDesc", "para", "simpara", "li", "dt", "dd"),
    *("td", "th", "h1", "h2", "h3", "h4", "h5", "h6", "heading", "caption", "figcaption", "pre"),
}
_BLOCKS = _PARAGRAPHS | {
    *("text", "body", "div", "lg", "sp", "list", "label", "table", "row", "figure", "opener"),
    *("closer", "floatingText", "ul", "ol", "tr", "hr", "blockquote", "section", "sec", "chapter"),
    *("footnote", "fn", "sentence", "paragraph"),
}
_INLINE = {  # wherever they stand
    *("hi", "emph", "w", "pc", "c", "g", "persName", "placeName", "orgName", "foreign", "ref"),
    *("rs", "choice", "subst", "app", "add", "del", "supplied", "unclear", "i", "b", "em", "a"),
    *("strong", "span", "sub", "sup", "italic", "bold", "emphasis"),
}
_NOT_TEXT = {"teiHeader", "standOff", "fw", "script", "style"}
# Of two readings of one passage, the one that is left untagged: (its parent, itself).
_OTHER_READINGS = {
    *[("choice", "sic"), ("choice", "orig"), ("choice", "abbr"), ("choice", "am")],
    *[("subst", "del"), ("app", "rdg"), ("app", "rdgGrp")],
}
_NAME = re.compile(r"</?([^\s/>:]+:)?([^\s/>]+)")
_BREAK = re.compile(r"""\sbreak\s*=\s*["'](yes|no)["']""")
_ENCODING = re.compile(r"""(?<=\sencoding)\s*=\s*(["'])(?!(?i:utf-8)).*?\1""")
_HYPHENS = ("-", "\N{SOFT HYPHEN}", "\N{HYPHEN}", "¬")  # at the end of a line
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_SENTENCE_END = "\n\n"
# Entities may make a document this many times as long, or add this many characters.
_MOST_GROWTH, _FREE_GROWTH = 10, 200_000


class Piece(NamedTuple):
    written: str
    text: str  # as long as `written`, or one character for a reference, or white space
    line: int
    is_edge: bool = False  # of an element that has content


class Markup(NamedTuple):
    """The part of a document that holds a block's words."""

    pieces: list[Piece]
    offset: int  # of the first piece, in the running text
    prefix: str  # the root's namespace prefix, as in "tei:"


@dataclass(slots=True)
class _Element:
    name: str
    is_skipped: bool
    holds_text: bool  # so what opens inside it is inline
    ends_sentence: bool  # where it closes


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Block]:
    document, splitter = _Document(reading), reading.splitter(False)
    pieces: list[Piece] = []  # that no block has taken
    offset, lengths = 0, [0]  # of the first of them; and of the text before each
    for chunk in chain(filter(None, chunks), [""]):
        new = document.feed(chunk)
        pieces += new
        lengths += [*accumulate((len(piece.text) for piece in new), initial=lengths.pop())]
        try:
            block = splitter.feed("".join([piece.text for piece in new]), final=not chunk)
        except DataError as error:
            raise reading.error(error.cause, pieces[-1].line) from None
        if not block and chunk:
            continue
        starts, ends = block.offsets()
        lines = np.array([piece.line for piece in pieces], np.int64)
        block.set_lines(lines[np.searchsorted(lengths, starts - offset, "right") - 1])
        end = int(ends[-1]) - offset if chunk else lengths[-1]
        count = _split_at(end, pieces, lengths) if chunk else len(pieces)
        if reading.keeps_markup:
            block.markup = Markup(pieces[:count], offset, document.prefix)
        pieces, offset = pieces[count:], offset + end
        lengths = [*accumulate((len(piece.text) for piece in pieces), initial=0)]
        yield block


def _split_at(end: int, pieces: list[Piece], lengths: list[int]) -> int:
    """How many pieces lie before a word's end, once the piece around it is made two.

    An end tag that follows at once goes with the word."""
    count = bisect_left(lengths, end)
    if after := lengths[count] - end:
        written, text, line, _ = pieces[count - 1]
        halves = slice(-after), slice(-after, None)
        pieces[count - 1 : count] = [Piece(written[half], text[half], line) for half in halves]
    elif count < len(pieces) and pieces[count].is_edge and not pieces[count].text:
        count += pieces[count].written.startswith("</")
    return count


class _Document:
    """Turns Expat's tokens into pieces. Expat opens no file and no address unless it is given a
    handler that does so, and it gets none."""

    def __init__(self, reading: Reading) -> None:
        self.prefix = ""
        self._reading, self._parser = reading, expat.ParserCreate("utf-8")
        self._parser.DefaultHandlerExpand = self._take
        self._pieces: list[Piece] = []
        self._open: list[_Element] = []
        self._room, self._entities = _FREE_GROWTH, 0
        self._in_cdata = self._joins_lines = self._has_warned = False

    def feed(self, chunk: str) -> list[Piece]:
        """An empty chunk is the end. Until then the last pieces wait, as lines may be joined."""
        self._room += _MOST_GROWTH * len(chunk)
        try:
            self._parser.Parse(chunk.encode(errors="surrogatepass"), not chunk)
        except expat.ExpatError as error:
            cause = f"not well-formed XML: {expat.ErrorString(error.code)}"
            if "mismatch" in cause or (self._open and not chunk):
                cause += f", while <{self._open[-1].name}> is open"
            advice = "Mend it, or read it as plain text with --input-format text."
            raise self._reading.error(f"{cause}. {advice}", error.lineno) from None
        count = self._last_with_letters() if chunk else len(self._pieces)
        ready, self._pieces = self._pieces[:count], self._pieces[count:]
        return ready

    def _take(self, token: str) -> None:
        self._room -= len(token)
        if self._room < 0:
            raise self._error("its entities expand to far more text than the file holds.")
        if token == ("]]>" if self._in_cdata else "<![CDATA["):
            self._in_cdata = not self._in_cdata
            self._add(token if self._open[-1].is_skipped else "")
        elif self._in_cdata and self._open[-1].is_skipped:
            self._add(token)
        elif self._in_cdata:  # which could not hold the words' tags
            for part in filter(None, re.split("([&<>])", token)):
                self._add_text(_ESCAPES.get(part, part), part)
        elif token[0] == "<":
            self._take_markup(token)
        elif not self._open or self._open[-1].is_skipped:
            self._add(token)
        else:
            self._add_text(token, self._character(token) if token[0] == "&" else token)

    def _take_markup(self, token: str) -> None:
        if token[1] in "!?":
            self._entities += token == "<!ENTITY"
            if self._entities > MAX_XML_ENTITIES:
                raise self._error(f"it declares more than {MAX_XML_ENTITIES:,} entities.")
            self._add(_ENCODING.sub('="UTF-8"', token) if token.startswith("<?xml ") else token)
        elif token[1] == "/":
            self._add(token, _SENTENCE_END * self._open.pop().ends_sentence, is_edge=True)
        else:
            self._take_start_tag(token)

    def _take_start_tag(self, token: str) -> None:
        found = _NAME.match(token)
        assert found
        name, parent = found[2], self._open[-1] if self._open else _Element("", False, False, False)
        if not self._open:
            self.prefix = found[1] or ""
        is_skipped = (
            parent.is_skipped or name in _NOT_TEXT or (parent.name, name) in _OTHER_READINGS
        )
        is_block = name in _BLOCKS and not is_skipped
        if token.endswith("/>"):
            self._add(
                token, _SENTENCE_END if is_block else "" if is_skipped else self._gap(name, token)
            )
            return
        # An unknown element among other elements is a field or a section, unless text follows it.
        is_inline = is_skipped or (not is_block and (parent.holds_text or name in _INLINE))
        ends_sentence = is_block or (name == "title" and not is_inline)
        self._open.append(
            _Element(name, is_skipped, is_inline or name in _PARAGRAPHS, ends_sentence)
        )
        self._add(token, "" if is_inline else _SENTENCE_END, is_edge=True)

    def _gap(self, name: str, tag: str) -> str:
        """An empty element parts two words if it starts a line, or if its `break` says so.

        break="no" joins them, and takes the white space and the hyphen around it out of the text.
        """
        found = _BREAK.search(tag)
        if not found or found[1] == "yes":
            return " " * bool(found or name in ("lb", "br", "space"))
        self._joins_lines, pieces = True, self._pieces
        for at in reversed(range(self._last_with_letters(), len(pieces))):
            written, text, line, _ = pieces[at]
            if text == _SENTENCE_END:
                break
            kept = text.rstrip()
            kept = kept[:-1] if kept.endswith(_HYPHENS) else kept
            if kept != text:
                left_out = Piece(written[len(kept) :], "", line)
                pieces[at : at + 1] = [Piece(kept, kept, line), left_out] if kept else [left_out]
        return ""

    def _last_with_letters(self) -> int:
        """The last piece with more than white space; but no more than a few are looked at."""
        places = range(len(self._pieces))[:-20:-1]
        return next((at for at in places if self._pieces[at].text.strip()), min(places, default=0))

    def _character(self, reference: str) -> str:
        """Expat leaves a reference unexpanded if its entity is defined in another file."""
        if reference[1] == "#":
            return chr(int(reference[2:-1].lstrip("x"), 16 if reference[2] == "x" else 10))
        if len(character := unescape(reference)) == 1:  # the usual entity sets are HTML's
            return character
        if not self._has_warned:
            self._has_warned = True
            cause = f"{shown(reference)} is defined in another file, which is not read."
            notice(str(self._error(f"{cause} The text of such entities is not tagged.")))
        return ""

    def _add_text(self, written: str, text: str) -> None:
        """A blank line is only layout here, and must end no sentence."""
        if self._joins_lines and (blank := len(text) - len(text.lstrip())):
            self._add(written if blank == len(text) else written[:blank])
            written, text = "" if blank == len(text) else written[blank:], text[blank:]
        if text and not text.isspace():
            self._open[-1].holds_text, self._joins_lines = True, False
        self._add(written, " " if text in ("\n", "\r") else text)

    def _add(self, written: str, text: str = "", is_edge: bool = False) -> None:
        self._pieces.append(Piece(written, text, self._parser.CurrentLineNumber, is_edge))

    def _error(self, cause: str) -> DataError:
        return self._reading.error(cause, self._parser.CurrentLineNumber)
