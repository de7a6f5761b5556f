"""One sentence as Python's lists: what readers of rare formats yield, and what training and
evaluation take. The two functions here lead to and from blocks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.errors import DataError


@dataclass(slots=True)
class Sentence:
    words: list[str]
    tags: list[str] | None = None
    source: str = ""
    line: int = 1
    text: str | None = None
    paragraph_start: bool = False
    # Each word's offset in the raw text, of which `text` is the slice that begins at starts[0].
    starts: Sequence[int] | None = None
    lines: list[int] | None = None  # each word's, where a format spreads a sentence over several
    runs_on: bool = False  # into the next sentence, without a space
    is_cut: bool = False  # from raw text, by us: its tokens may still be several words each
    # Multiword tokens that we split, by their first word: (the token, its number of words).
    fused: dict[int, tuple[str, int]] | None = None
    lemmas: list[str] | None = None
    xpos: list[str] | None = None
    feats: list[str] | None = None
    # What the input had besides.
    rows: str | None = None  # its lines of CoNLL-U, with the usual ten columns first
    fields: dict[str, Any] | None = None  # a JSON object's other keys
    markup: dict[int, list[str]] | None = None  # lines, by the word that they stand before
    further: dict[str, list[str]] | None = None  # its own columns, if `Reading.keeps_columns`

    def line_of(self, index: int) -> int:
        """The end of the sentence, one past its last word, is on that word's line."""
        index = min(index, len(self.words) - 1)
        if self.lines:
            return self.lines[index]
        if self.starts and self.text:
            return self.line + self.text.count("\n", 0, self.starts[index] - self.starts[0])
        return self.line

    def error(self, index: int, cause: str) -> DataError:
        """An error placed at a word, or nowhere if the sentence did not come from a file."""
        return DataError(cause, self.source, self.line_of(index) if self.source else None)


def as_blocks(sentences: Iterable[Sentence]) -> Iterator[Block]:
    """For sentences of one source: a block for each run of them that have the same columns."""
    runs = groupby(sentences, lambda each: (each.tags is not None, [*(each.further or ())]))
    for (has_tags, further), run in runs:
        block, own = Block(), list(run)
        for sentence in own:
            block.add_sentence(sentence)
        if has_tags:
            block.columns["tag"] = Labels.of(tag for each in own for tag in each.tags or ())
        for name in further:
            values = [value for each in own for value in (each.further or {})[name]]
            block.columns[name] = (Strings if name == "lemma" else Labels).of(values)
        if any(each.fields for each in own):
            block.fields = [each.fields for each in own]
        if any(each.markup for each in own):
            block.markup = [each.markup for each in own]
        block.source = own[0].source
        yield block


def as_sentences(block: Block) -> list[Sentence]:
    sentences = [
        Sentence(words, None, block.source) for words in block.by_sentence(block.slices.tolist())
    ]

    def fill(name: str, values: Iterable[object]) -> None:
        for sentence, value in zip(sentences, values, strict=True):
            setattr(sentence, name, value)

    fill("text", [text or None for text in block.texts.tolist()])
    fill("line", block.of_each_sentence("line").tolist())
    for flag in ("paragraph_start", "runs_on", "is_cut"):
        fill(flag, map(bool, block.of_each_sentence(flag).tolist()))
    for name, column in {
        "tags": "tag",
        "lemmas": "lemma",
        "xpos": "xpos",
        "feats": "feats",
    }.items():
        if column in block.columns:
            fill(name, block.by_sentence(block.columns[column].tolist()))
    if block.conllu:
        fill("rows", block.conllu.sentences.tolist())
        fill("lines", block.by_sentence(block.of_each_word("line").tolist()))
    elif block.of_each_sentence("is_located").all():
        fill("starts", block.by_sentence(block.offsets()[0].tolist()))
        _add_multiword_tokens(block, sentences)
    return sentences


def _add_multiword_tokens(block: Block, sentences: list[Sentence]) -> None:
    parts, surfaces, first_words = block.of_each_word("parts"), block.surfaces, block.first_words
    words = np.flatnonzero(parts > 1)
    for word, number in zip(words.tolist(), block.sentence_of_word[words].tolist(), strict=True):
        fused = sentences[number].fused = sentences[number].fused or {}
        fused[word - int(first_words[number])] = surfaces[word], int(parts[word])
