"""Reading the running text of an XML document, such as a TEI edition.

Expat checks the document, and hands it over in pieces just as they are written. Each piece adds
something to the running text, or nothing. The words are cut from that text, and a block keeps its
pieces, so that the writer can put each word's tags in place and copy all the rest.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from html import unescape
from itertools import accumulate, chain
from typing import NamedTuple
from xml.parsers import expat

from hmmtag.core.block import Block
from hmmtag.core.limits import MAX_TAG_CHARACTERS, MAX_XML_ENTITIES
from hmmtag.core.sentence import Sentence, as_blocks
from hmmtag.errors import DataError, listed, notice, shown
from hmmtag.io.formats.text import SENTENCE_END, Passage, read_passages
from hmmtag.io.formats.xml_elements import NAME_PARTS, NOTABLE, WORDS, Element, Vocabulary
from hmmtag.io.source import Reading

ATTRIBUTE = re.compile(r"""\s+([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")
_NAME = re.compile(r"</?([^\s/>:]+:)?([^\s/>]+)")
_ENCODING = re.compile(r"""(?<=\sencoding)\s*=\s*(["'])(?!(?i:utf-8)).*?\1""")
_HYPHENS = ("-", "\N{SOFT HYPHEN}", "\N{HYPHEN}", "¬")  # at the end of a line
_BROKEN = re.compile(rf"(?<=\w)[{''.join(_HYPHENS)}] *\n\s*(?=\w)")
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
# Entities may make a document this many times as long, or add this many characters.
_MOST_GROWTH, _FREE_GROWTH = 10, 200_000


class Kind:
    """Of a piece. These are plain numbers, as looking up an enum's would slow the reading."""

    PLAIN = 0
    EDGE = 1  # a tag of an element that has content, which a <w> may not overlap
    # The others are whole elements.
    LETTERS = 2  # of a word, such as an abbreviation's expansion
    WORD = 3  # <w> or <pc>
    CLOSED = 4  # its words get no <w>


class Piece(NamedTuple):
    written: str
    text: str  # as long as `written`; or one character for a reference; or a whole element's
    line: int
    kind: int = Kind.PLAIN


class Markup(NamedTuple):
    """The part of a document that holds a block's words."""

    pieces: list[Piece]
    offset: int  # of the first piece, in the running text
    prefix: str  # the root's namespace prefix, as in "tei:"
    is_tei: bool


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Block]:
    document = _Document(reading)
    pieces: list[Piece] = []  # that no block has taken
    offset = 0  # of the first of them, in the running text

    def passages() -> Iterator[list[Passage]]:
        for chunk in chain(filter(None, chunks), [""]):
            pieces.extend(new := _merged_if_blank(document.feed(chunk)))
            yield [(piece.text, piece.line) for piece in new]

    for cut in read_passages(passages(), reading):
        bounds = [*accumulate((len(piece.text) for piece in pieces), initial=offset)]
        has_words = document.has_words and any(piece.kind == Kind.WORD for piece in pieces)
        blocks = _with_own_words(cut, pieces, bounds, reading) if has_words else [cut]
        for block in filter(None, blocks):
            count, end = _split_at(int(block.offsets()[1][-1]), pieces, bounds)
            if reading.keeps_markup:
                block.markup = document.markup(pieces[:count], offset)
            del pieces[:count]
            bounds[: count + 1], offset = [end], end
            yield block
    if reading.keeps_markup:
        (rest := Block()).markup = document.markup(pieces, offset)
        yield rest
    document.report()


def _merged_if_blank(pieces: list[Piece]) -> list[Piece]:
    """Pieces wait for a word, and there may be millions without one."""
    if len(pieces) < 100 or (text := "".join([piece.text for piece in pieces])).strip():
        return pieces
    text, written = SENTENCE_END if SENTENCE_END in text else text[:1], (p.written for p in pieces)
    return [Piece("".join(written), text, pieces[0].line, Kind.EDGE)]


def _split_at(end: int, pieces: list[Piece], bounds: list[int]) -> tuple[int, int]:
    """How many pieces lie before a word's end, and where they end. Plain text there is made two."""
    count = bisect_left(bounds, end)
    if (after := bounds[count] - end) and pieces[count - 1].kind == Kind.PLAIN:
        written, text, line, _ = pieces[count - 1]
        halves = slice(-after), slice(-after, None)
        pieces[count - 1 : count] = [Piece(written[half], text[half], line) for half in halves]
        bounds.insert(count, end)
    return count, bounds[count]


def _with_own_words(
    block: Block, pieces: list[Piece], bounds: list[int], reading: Reading
) -> Iterable[Block]:
    """The same sentences, in which each <w> of the document is one word, whatever we made of it."""
    text, offset = "".join([piece.text for piece in pieces]), bounds[0]
    given = {bounds[at]: piece for at, piece in enumerate(pieces) if piece.kind == Kind.WORD}
    given_starts, done, sentences = [*given, bounds[-1]], offset, []
    spans = zip(*(offsets.tolist() for offsets in block.offsets()), strict=True)
    opens_paragraph = block.of_each_sentence("paragraph_start").tolist()
    for own, is_first in zip(block.by_sentence([*spans]), opens_paragraph, strict=True):
        words: list[tuple[int, int]] = []
        for start, end in own:
            while (done := max(start, done)) < end:
                if piece := given.get(done):
                    words.append((done, done + len(piece.text)))
                else:
                    words.append((done, min(end, given_starts[bisect_right(given_starts, done)])))
                done = words[-1][1]
        if words := [(a, b) for a, b in words if text[a - offset : b - offset].strip()]:
            starts = [start for start, _ in words]
            sentence = Sentence([text[a - offset : b - offset] for a, b in words], starts=starts)
            sentence.text = text[starts[0] - offset : words[-1][1] - offset]
            sentence.lines = [pieces[bisect_right(bounds, start) - 1].line for start in starts]
            sentence.line, sentence.paragraph_start = sentence.lines[0], bool(is_first)
            sentence.is_cut = True
            if reading.keeps_tags and not reading.keeps_markup and given.keys() >= {*starts}:
                _add_columns(sentence, [given[start].written for start in starts])
            sentences.append(sentence)
    return as_blocks(sentences)


def _add_columns(sentence: Sentence, elements: list[str]) -> None:
    """Those that each of its words has as an attribute."""
    attributes = [_attributes(element[: element.index(">")]) for element in elements]
    if all(own.get("pos") for own in attributes):
        sentence.tags = [own["pos"] for own in attributes]
    if all(own.get("lemma") for own in attributes):
        sentence.further = {"lemma": [own["lemma"] for own in attributes]}


def _attributes(tag: str) -> dict[str, str]:
    return {name: unescape(value[1:-1]) for name, value in ATTRIBUTE.findall(tag)}


class _Document:
    """Turns Expat's tokens into pieces. Expat opens no file and no address unless it is given a
    handler that does so, and it gets none."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._parser = reading, expat.ParserCreate("utf-8")
        self._parser.DefaultHandlerExpand = self._take
        self._prefix, self._vocabulary = "", Vocabulary(all_readings=reading.all_readings)
        self.has_words = False  # any <w> so far
        self._pieces: list[Piece] = []
        self._open: list[Element] = []
        self._room, self._entities, self._untaken = _FREE_GROWTH, 0, 0
        self._in_cdata = self._joins_lines = self._has_warned = False
        self._last_letter = " "  # of the running text, or the white space after it
        self._after_hyphen = False  # with at most spaces since
        self._gap_before_text = 0  # 1 if two words would run together; 2 in any case
        self._whole: tuple[int, int, int] | None = None  # its depth, its first piece and its kind
        self._variants: dict[str, None] = {}  # the names of those whose text was left out

    def markup(self, pieces: list[Piece], offset: int) -> Markup:
        return Markup(pieces, offset, self._prefix, self._vocabulary.is_tei)

    def report(self) -> None:
        if self._variants:
            notice(
                f"{self._reading.source}: left out other readings and the editor's words, in "
                f"{listed([*self._variants])}. To read those too, use --all-readings."
            )

    def feed(self, chunk: str) -> list[Piece]:
        """An empty chunk is the end. Until then the last pieces wait, as lines may be joined."""
        self._room += _MOST_GROWTH * len(chunk)
        self._untaken += len(chunk)
        if self._untaken > MAX_TAG_CHARACTERS:  # Expat would read it again for each chunk
            raise self._error(f"a tag or comment of more than {MAX_TAG_CHARACTERS:,} characters.")
        try:
            self._parser.Parse(chunk.encode(errors="surrogatepass"), not chunk)
        except expat.ExpatError as error:
            cause = f"not well-formed XML: {expat.ErrorString(error.code)}"
            if "mismatch" in cause or (self._open and not chunk):
                cause += f", while <{self._open[-1].name}> is open"
            advice = "Mend it, or read it as plain text with --input-format text."
            raise self._reading.error(f"{cause}. {advice}", error.lineno) from None
        count = self._last_with_letters() if chunk else len(self._pieces)
        if self._whole:
            count = min(count, self._whole[1])
            self._whole = self._whole[0], self._whole[1] - count, self._whole[2]
        ready, self._pieces = self._pieces[:count], self._pieces[count:]
        return ready

    def _take(self, token: str) -> None:
        self._room, self._untaken = self._room - len(token), 0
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
        elif not self._open or (token.isspace() and self._open[-1].holds_readings):
            self._add(token)
        elif self._open[-1].is_skipped:
            if not token.isspace():
                self._variants |= {each.name: None for each in self._open[-50:] if each.is_variant}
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
            self._take_end_tag(token)
        else:
            self._take_start_tag(token)

    def _take_start_tag(self, token: str) -> None:
        found = _NAME.match(token)
        assert found
        name, vocabulary = found[2], self._vocabulary
        attributes = _attributes(token) if "=" in token else {}
        if not self._open:
            self._prefix = found[1] or ""
            vocabulary.is_tei = name in ("TEI", "TEI.2", "teiCorpus") or "tei-c.org" in token
            vocabulary.is_html = name.lower() == "html"
        element = vocabulary.opened(name, attributes, self._open[-1] if self._open else Element(""))
        if token.endswith("/>"):
            gap = "" if element.is_skipped else self._gap(name, attributes.get("break"))
            self._add(token, SENTENCE_END if element.ends_sentence else gap)
            return
        self._open.append(element)
        if not element.is_skipped and (element.is_variant or name in NOTABLE):
            self._note_start(element, attributes)
        self._add(token, "" if element.is_inline else SENTENCE_END, Kind.EDGE)

    def _note_start(self, element: Element, attributes: dict[str, str]) -> None:
        name, vocabulary = element.name, self._vocabulary
        is_part = attributes.get("part", "N") != "N"
        if element.is_variant:
            self._gap_before_text = 2
        elif self._whole is None and (name in WORDS or name in NAME_PARTS):
            starts_word = attributes.get("part", "I") in ("I", "N") and "join" not in attributes
            self._gap_before_text = max(self._gap_before_text, starts_word)
        if self._whole is None and (vocabulary.is_whole(name) or not vocabulary.allows_words(name)):
            kind = Kind.WORD if name in WORDS and not is_part else Kind.LETTERS
            if vocabulary.takes_no_words(name) or not vocabulary.allows_words(name):
                kind = Kind.CLOSED
            self._whole = len(self._open), len(self._pieces), kind
            self.has_words |= kind == Kind.WORD

    def _take_end_tag(self, token: str) -> None:
        element = self._open.pop()
        self._add(token, SENTENCE_END * element.ends_sentence, Kind.EDGE)
        if element.is_variant and not element.is_skipped:
            self._gap_before_text = 2
        if self._whole and self._whole[0] > len(self._open):
            (_, first, kind), self._whole = self._whole, None
            self._pieces[first:] = _as_one_piece(self._pieces[first:], kind)

    def _gap(self, name: str, breaks: str | None) -> str:
        """An empty element parts two words if it starts a line, or if its `break` says so.

        break="no" joins them, and takes the white space and the hyphen around it out of the text.
        """
        if breaks != "no":
            is_line = name in ("lb", "br") and breaks != "yes"
            return self._line_break() if is_line else " " * (breaks == "yes" or name == "space")
        self._joins_lines, pieces = True, self._pieces
        first = max(self._last_with_letters(), self._whole[1] if self._whole else 0)
        for at in reversed(range(first, len(pieces))):
            written, text, line, kind = pieces[at]
            if text == SENTENCE_END or kind > Kind.EDGE:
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

    def _line_break(self) -> str:
        """It is only layout, and a blank line must end no sentence. But it may break a word."""
        was_after_hyphen, self._after_hyphen = self._after_hyphen, False
        return "\n" if was_after_hyphen else " "

    def _add_text(self, written: str, text: str) -> None:
        if self._joins_lines and (blank := len(text) - len(text.lstrip())):
            self._add(written if blank == len(text) else written[:blank])
            written, text = "" if blank == len(text) else written[blank:], text[blank:]
        if text and not text.isspace():
            if self._gap_before_text and self._needs_gap_before(text):
                self._add("", " ")
            self._open[-1].holds_text, self._joins_lines, self._gap_before_text = True, False, 0
            self._after_hyphen = text.rstrip(" \t").endswith(_HYPHENS)
        self._add(written, self._line_break() if text in ("\n", "\r") else text)

    def _needs_gap_before(self, text: str) -> bool:
        """Some editions have no white space between their <w>s. Nor has ours before a clitic."""
        if self._last_letter.isspace() or not text[0].isalnum():
            return False
        is_after_word = self._last_letter.isalnum() or self._last_letter in ".,;:!?"
        return self._gap_before_text == 2 or (is_after_word and not {*"'’"} & {*text[:2]})

    def _add(self, written: str, text: str = "", kind: int = Kind.PLAIN) -> None:
        self._pieces.append(Piece(written, text, self._parser.CurrentLineNumber, kind))
        self._last_letter = text[-1:] or self._last_letter

    def _error(self, cause: str) -> DataError:
        return self._reading.error(cause, self._parser.CurrentLineNumber)


def _as_one_piece(pieces: list[Piece], kind: int) -> list[Piece]:
    """An element with all that is inside it. White space at its edges is set beside it."""
    written, text = ("".join(parts) for parts in [*zip(*pieces, strict=True)][:2])
    line, inside = pieces[0].line, " ".join(_BROKEN.sub("", text).split())
    if kind == Kind.LETTERS and " " in inside:  # so it is no part of one word
        kind = Kind.CLOSED
    before, after = text[: len(text) - len(text.lstrip())], text[len(text.rstrip()) :]
    whole = Piece(written, inside, line, kind if inside else Kind.EDGE)
    return (
        [Piece("", before, line)] * bool(before) + [whole] + [Piece("", after, line)] * bool(after)
    )
