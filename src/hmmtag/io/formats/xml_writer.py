"""Writing XML, with each word wrapped as TEI does: into the document that was read, or anew."""

import re
from typing import Any

import numpy as np

from hmmtag.core.arrays import Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.io.formats.vertical import as_attribute, escaped, in_texts
from hmmtag.io.formats.xml_reader import Markup
from hmmtag.io.source import Target, cannot_hold, refusing
from hmmtag.io.template import CONTROLS, EachWord, Field, Rule, render_rows

_NOT_XML = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_ATTRIBUTE = Rule(as_attribute, f'{CONTROLS}&<>"')
_TEXT = Rule(lambda text: None if _NOT_XML.search(text) else escaped(text), f"{CONTROLS}&<>")
# By whether more of the word comes before, and whether more comes after.
_PARTS = ("", ' part="I"', ' part="F"', ' part="M"')
_WORD_TAG = re.compile(r"<([^\s>:]+:)?(w|pc)[\s>]")
_OUR_ATTRIBUTES = re.compile(r"""\s+([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")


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
    token = [("<w", None), *_attributes(block, np.arange(block.word_count)), (">", None)]
    fields = [Field(*part, is_first) for part in (*token, (tokens, _TEXT), ("</w>", None))]
    with refusing(block, "xml"):
        return in_texts(
            block, target, "<s>", EachWord(Field(" ", None, has_gap), *fields), "</s>\n"
        )


def _attributes(block: Block, words: Ints) -> list[tuple[Any, Rule | None]]:
    """For the tokens that start at `words`. The words of a multiword token are joined by +."""
    template: list[tuple[Any, Rule | None]] = []
    parts = block.of_each_word("parts")[words]
    for attribute, name in (("pos", "tag"), ("lemma", "lemma")):
        if (column := block.columns.get(name)) is None:
            continue
        if (parts > 1).any():
            column = column.as_strings() if isinstance(column, Labels) else column
            column = column.joined("+").runs(words, words + parts)
        else:
            column = column.take(words)
        template += [(f' {attribute}="', None), (column, _ATTRIBUTE), ('"', None)]
    return template


def _into_document(block: Block, markup: Markup) -> bytes:
    """A <w> may not overlap an element, so each part of a word between edges gets its own."""
    written, texts, _, is_edge = zip(*markup.pieces, strict=True)
    source, text = Strings.of(written), Strings.of(texts)
    if not block.word_count:
        return source.text.encode()
    words = np.flatnonzero(block.of_each_word("parts") > 0)
    word_starts, word_ends = (offsets[words] - markup.offset for offsets in block.offsets())
    edges = np.unique(text.starts[np.array(is_edge)])
    edges = edges[word_starts.searchsorted(edges) > word_ends.searchsorted(edges, "right")]
    starts, ends = np.sort(np.append(word_starts, edges)), np.sort(np.append(word_ends, edges))
    word = word_starts.searchsorted(starts, "right") - 1
    part = 2 * (starts > word_starts[word]) + (ends < word_ends[word])

    # From the running text to the document: by the pieces with each part's first and last letters.
    first, last = text.ends.searchsorted(starts, "right"), text.ends.searchsorted(ends)
    starts = source.starts[first] + starts - text.starts[first]
    ends = source.ends[last] + ends - text.ends[last]

    openings = [f"<{markup.prefix}w"]
    opening, copied_to = np.zeros(len(starts), np.intc), starts.copy()
    fills_element = (starts == source.starts[first]) & (ends == source.ends[last])
    for at in np.flatnonzero(fills_element & (first > 0) & (last + 1 < len(written))).tolist():
        before, after = written[first[at] - 1], written[last[at] + 1]
        if is_edge[first[at] - 1] and _WORD_TAG.match(before) and after.startswith("</"):
            opening[at], copied_to[at] = len(openings), starts[at] - len(before)
            openings.append(_reopened(before, block, bool(part[at])))
    return (
        render_rows(
            len(starts),
            Strings(source.text, np.append(0, ends[:-1]), copied_to),
            Labels(opening, tuple(openings)).as_strings(),
            *(Field(*each) for each in _attributes(block, words[word])),
            Labels(part.astype(np.intc), _PARTS),
            ">",
            Strings(source.text, starts, ends),
            Field(f"</{markup.prefix}w>", where=opening == 0),
        )
        + source.text[ends[-1] :].encode()
    )


def _reopened(tag: str, block: Block, is_part: bool) -> str:
    """A word that has its <w> already keeps it, without the attributes that it is about to get."""
    ours = {"pos": "tag" in block.columns, "lemma": "lemma" in block.columns, "part": is_part}
    return _OUR_ATTRIBUTES.sub(lambda found: "" if ours.get(found[1]) else found[0], tag[:-1])
