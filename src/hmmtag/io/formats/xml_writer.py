"""Writing XML, with each word wrapped as TEI does: into the document that was read, or anew."""

import re
import unicodedata
from typing import Any

import numpy as np

from hmmtag.core.arrays import Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.io.formats.vertical import TextsSink, as_attribute, escaped, in_texts
from hmmtag.io.formats.xml_reader import ATTRIBUTE, Kind, Markup
from hmmtag.io.sink import Heading, Place
from hmmtag.io.source import Target, cannot_hold, refusing
from hmmtag.io.template import CONTROLS, EachWord, Field, Rule, render_rows

_NOT_XML = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_ATTRIBUTE = Rule(as_attribute, f'{CONTROLS}&<>"')
_TEXT = Rule(lambda text: None if _NOT_XML.search(text) else escaped(text), f"{CONTROLS}&<>")
# By whether more of the word comes before, and whether more comes after.
_PARTS = ("", ' part="I"', ' part="F"', ' part="M"')
_WORD = re.compile(r"<([^\s>:]+:)?(w|pc)[\s>]")
_START_TAG = re.compile(r"""<[^\s>]+(\s+[^\s=]+\s*=\s*("[^"]*"|'[^']*'))*\s*>""")


def write(block: Block, target: Target) -> bytes:
    if isinstance(block.markup, Markup):
        return _into_document(block, block.markup)
    block.locate()
    tokens, is_first = block.surfaces, block.of_each_word("parts") > 0
    if "\ufffe" in tokens.text or "\uffff" in tokens.text:  # which a rule is not shown
        for word in (at for at, token in enumerate(tokens.tolist()) if _NOT_XML.search(token)):
            raise cannot_hold(block, word, "xml")
    has_gap = (tokens.starts != np.roll(tokens.ends, 1)) & is_first
    has_gap &= np.diff(block.sentence_of_word, prepend=-1) == 0
    words = np.arange(block.word_count)
    attributes = [*_attribute(block, "pos", words), *_attribute(block, "lemma", words)]
    token = [("<w", None), *attributes, (">", None)]
    fields = [Field(*part, is_first) for part in (*token, (tokens, _TEXT), ("</w>", None))]
    with refusing(block, "xml"):
        return in_texts(
            block, target, "<s>", EachWord(Field(" ", None, has_gap), *fields), "</s>\n"
        )


def _attribute(block: Block, name: str, words: Ints) -> list[tuple[Any, Rule | None]]:
    """For the tokens that start at `words`. The words of a multiword token are joined by +."""
    if (column := block.columns.get("tag" if name == "pos" else name)) is None:
        return []
    if ((parts := block.of_each_word("parts")[words]) > 1).any():
        column = column.as_strings() if isinstance(column, Labels) else column
        column = column.joined("+").runs(words, words + parts)
    else:
        column = column.take(words)
    return [(f' {name}="', None), (column, _ATTRIBUTE), ('"', None)]


def _into_document(block: Block, markup: Markup) -> bytes:
    if not block.word_count:
        return "".join([piece.written for piece in markup.pieces]).encode()
    written, texts, _, piece_kinds = zip(*markup.pieces, strict=True)
    source, text, kinds = Strings.of(written), Strings.of(texts), np.array(piece_kinds)
    words, starts, ends, part = _parts_of_words(block, markup.offset, text, kinds)
    if not len(words):
        return source.text.encode()

    # From the running text to the document: by the pieces with each part's first and last letters.
    first, last = text.ends.searchsorted(starts, "right"), text.ends.searchsorted(ends)
    starts = source.starts[first] + (starts - text.starts[first]) * (kinds[first] == Kind.PLAIN)
    ends = source.ends[last] + (ends - text.ends[last]) * (kinds[last] == Kind.PLAIN)

    names = [f"{markup.prefix}w", f"{markup.prefix}pc"]
    name = np.zeros(len(words), np.intc)
    if markup.is_tei:
        tokens = block.surfaces.take(words).as_labels()
        name = np.array([*map(_is_punctuation, tokens.names)], np.intc)[tokens.ids]
    openings, opening, copied_to = [f"<{each}" for each in names], name.copy(), starts.copy()
    is_given = (first == last) & (kinds[first] > Kind.EDGE)
    is_given[is_given] = [bool(_WORD.match(written[at])) for at in first[is_given].tolist()]
    endings = ["", ""]  # of each opening, after our attributes
    for at in np.flatnonzero(is_given).tolist():
        tag = _START_TAG.match(written[first[at]])
        assert tag
        opening[at], starts[at] = len(openings), starts[at] + tag.end()
        start, ending = _reopened(tag[0], block)
        openings.append(start)
        endings.append(ending)
    lacks_lemma = np.array(["lemma" not in ending for ending in endings])[opening]
    return (
        render_rows(
            len(starts),
            Strings(source.text, np.append(0, ends[:-1]), copied_to),
            Labels(opening, tuple(openings)).as_strings(),
            *(Field(*each) for each in _attribute(block, "pos", words)),
            *(Field(*each, lacks_lemma) for each in _attribute(block, "lemma", words)),
            Labels(opening, tuple(endings)).as_strings(),
            Labels((part * ~is_given).astype(np.intc), _PARTS),
            ">",
            Strings(source.text, starts, ends),
            Field(Labels(name, tuple(f"</{each}>" for each in names)), where=~is_given),
        )
        + source.text[ends[-1] :].encode()
    )


def _parts_of_words(
    block: Block, offset: int, text: Strings, kinds: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """[parts] each one's word, its span in the running text, and its place in _PARTS.

    A <w> may not overlap an element, so each part of a word between edges gets its own. A word
    gets none if it shares a whole element with another word, or lies in one that allows none.
    """
    words = np.flatnonzero(block.of_each_word("parts") > 0)
    starts, ends = (offsets[words] - offset for offsets in block.offsets())
    first, last = text.ends.searchsorted(starts, "right"), text.ends.searchsorted(ends)
    starts_inside = (kinds[first] > Kind.EDGE) & (starts != text.starts[first])
    ends_inside = (kinds[last] > Kind.EDGE) & (ends != text.ends[last])
    closed = np.append(0, np.cumsum(kinds == Kind.CLOSED))
    fits = ~(starts_inside | ends_inside | (starts < 0)) & (closed[last + 1] == closed[first])
    words, word_starts, word_ends = words[fits], starts[fits], ends[fits]

    edges = np.unique(text.starts[kinds == Kind.EDGE])
    edges = edges[word_starts.searchsorted(edges) > word_ends.searchsorted(edges, "right")]
    starts, ends = np.sort(np.append(word_starts, edges)), np.sort(np.append(word_ends, edges))
    word = word_starts.searchsorted(starts, "right") - 1
    return words[word], starts, ends, 2 * (starts > word_starts[word]) + (ends < word_ends[word])


def _is_punctuation(token: str) -> bool:
    """Signs such as & and % stand for words."""
    return not token.isalnum() and all(
        unicodedata.category(sign)[0] == "P" and sign not in "&%#@§" for sign in token
    )


def _reopened(tag: str, block: Block) -> tuple[str, str]:
    """A word that has its <w> already keeps it and its attributes, but gets the new pos. This gives
    what goes before that and what goes after, so that tagging twice changes no order."""
    if "tag" not in block.columns:
        return tag[:-1], ""
    later = ("lemma", "part") if "lemma" in block.columns else ("part",)
    start = ATTRIBUTE.sub(lambda found: found[0] * (found[1] not in ("pos", *later)), tag[:-1])
    return start, "".join([found[0] for found in ATTRIBUTE.finditer(tag) if found[1] in later])


class XmlSink(TextsSink):
    def __init__(self, place: Place, heading: Heading) -> None:
        super().__init__(place, heading)
        self._has_begun = False
        if not heading.keeps_markup:
            self.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<corpus>\n')

    def begin(self, heading: Heading) -> None:
        if self._has_begun and (heading.keeps_markup or self.first.keeps_markup):
            raise heading.cannot_follow("an XML document cannot share a file with other text")
        self._has_begun = True
        super().begin(heading)

    def end(self) -> None:
        super().end()
        if not self.first.keeps_markup:
            self.write(b"</corpus>\n")
