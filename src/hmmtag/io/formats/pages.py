"""Reading the visible text of an HTML page."""

import re
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from itertools import chain

from hmmtag.core.block import Block
from hmmtag.io.formats.text import SENTENCE_END, Passage, read_passages
from hmmtag.io.source import Reading, as_text

# What a browser sets apart from the text around it.
_BLOCKS = {
    *("address", "article", "aside", "blockquote", "body", "button", "caption", "center", "dd"),
    *("details", "dialog", "div", "dl", "dt", "fieldset", "figcaption", "figure", "footer", "form"),
    *("h1", "h2", "h3", "h4", "h5", "h6", "header", "hr", "legend", "li", "main", "menu", "nav"),
    *("ol", "option", "p", "pre", "section", "select", "summary", "table", "td", "textarea", "th"),
    *("title", "tr", "ul"),
}
_HIDDEN = {"script", "style", "template", "noscript", "iframe"}
# An attribute hides only these, as the others may leave out the end tag that would stop it.
_ALWAYS_CLOSED = {"div", "span", "section", "nav", "aside", "ul", "ol", "table", "form", "dialog"}
_NO_DISPLAY = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_WHITE_SPACE = re.compile(r"[ \t\f\r]+")


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Block]:
    return read_passages(_passages(chunks), reading)


def _passages(chunks: Iterable[str]) -> Iterator[list[Passage]]:
    page, held, size = _Page(), [], 0
    for chunk in chain(chunks, [None]):
        held.append(chunk or "")
        size += len(held[-1])
        # The parser reads an unfinished tag or script again at each call, so calls get rarer.
        if chunk is None or size >= len(page.rawdata):
            page.feed("".join(held))
            held, size = [], 0
            if chunk is None:
                page.close()
            yield page.passages
            page.passages = []


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.passages: list[Passage] = []
        self._hiding, self._depth = "", 0  # the element that hides, and how many such are open
        self._in_pre = False
        self._end = SENTENCE_END  # of the text so far

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._depth:
            self._depth += tag == self._hiding
        elif tag in _HIDDEN or (tag in _ALWAYS_CLOSED and _is_hidden(dict(attrs))):
            self._hiding, self._depth = tag, 1
        elif tag in _BLOCKS:
            self._in_pre |= tag == "pre"
            self._end_sentence()
        elif tag in ("br", "img"):
            self._add("\n" if tag == "br" else " ", self.getpos()[0])

    def handle_endtag(self, tag: str) -> None:
        if self._depth:
            self._depth -= tag == self._hiding
        elif tag in _BLOCKS:
            self._in_pre &= tag != "pre"
            self._end_sentence()

    def handle_data(self, data: str) -> None:
        """Outside <pre>, a line break is only a space, unless it may have broken a word."""
        for line, text in enumerate([] if self._depth else data.split("\n"), self.getpos()[0]):
            if line > self.getpos()[0]:
                self._add("\n" if self._in_pre or self._end.endswith("-") else " ", line)
            self._add(_WHITE_SPACE.sub(" ", as_text(text)), line)

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        """To a browser, <![anything]> is a comment. Older Pythons would raise an error."""
        return self.parse_bogus_comment(i)

    def _end_sentence(self) -> None:
        self._add(SENTENCE_END * (self._end != SENTENCE_END), self.getpos()[0])

    def _add(self, text: str, line: int) -> None:
        if text := text.lstrip(" ") if self._end[-1] in " \n" else text:
            self.passages.append((text, line))
            self._end = (self._end + text[-2:])[-2:]


def _is_hidden(attributes: dict[str, str | None]) -> bool:
    is_findable = attributes.get("hidden") == "until-found"
    has_no_display = bool(_NO_DISPLAY.search(attributes.get("style") or ""))
    return ("hidden" in attributes and not is_findable) or has_no_display
