"""The corrected sentences that a model is adapted on."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from hmmtag.core.block import Block, as_words
from hmmtag.errors import DataError, listed, notice
from hmmtag.io.source import FURTHER_COLUMNS
from hmmtag.io.tagsets import TAGSETS, find_tag, likely_tags
from hmmtag.models.emphasis import MarksApart
from hmmtag.types import Word

Cells = list[str | None]  # [words] None is a blank

_CONLLU_NUMBERS = {"3": "lemma", "4": "upos", "5": "xpos", "6": "feats"}
_MOSTLY_NEW = 2 / 3  # of all words, for their tags to be another tagset
_BORROWED = 0.2  # of the tagged words, for tags of another standard tagset to be no slip
_STANDARD = 0.8  # of a model's tags, for a standard tagset to be its own


@dataclass(frozen=True)
class Corrections:
    sentences: list[Sequence[str]]
    columns: dict[str, Cells]  # of FURTHER_COLUMNS, and "tag" for a model's own; none is all blank
    tag_column: str | None  # where "tag" was read from, if that is known
    source: str | None

    @cached_property
    def words(self) -> list[str]:
        return [word for sentence in self.sentences for word in sentence]

    @classmethod
    def of(
        cls, corpus: Iterable[Iterable[Any]], column: str | None = None, source: str | None = None
    ) -> "Corrections":
        """From sentences of (word, tag) pairs or of `Word`s."""
        if isinstance(corpus, str | bytes | os.PathLike):
            raise TypeError("adapt takes sentences, not a path: use adapt(read_corpus(path))")
        names = ("tag", *FURTHER_COLUMNS)
        sentences: list[Sequence[str]] = []
        columns: dict[str, Cells] = {name: [] for name in names}
        for number, sentence in enumerate(corpus, 1):
            if rows := [_row(word, number) for word in sentence]:
                words, *cells = zip(*rows, strict=True)
                sentences.append(as_words(words))
                for name, own in zip(names, cells, strict=True):
                    columns[name] += [_value(name, cell) for cell in own]
        filled = {name: cells for name, cells in columns.items() if any(cells)}
        return cls(sentences, filled, getattr(corpus, "column", column), source)

    def with_marks_apart(self) -> "Corrections":
        """As they will be tagged, with each mark of emphasis in a sentence of its own."""
        if (apart := MarksApart.of(Block(self.sentences))) is None:
            return self
        origins = apart.origins.tolist()
        columns = {name: [cells[at] for at in origins] for name, cells in self.columns.items()}
        return replace(self, sentences=[*apart.block.word_lists()], columns=columns)

    def own_tags(self, column: str) -> Cells:
        """For a model of one column of CoNLL-U."""
        blank: Cells = [None] * len(self.words)
        name = _CONLLU_NUMBERS.get(column, column)
        named = self.columns.get(name if name in FURTHER_COLUMNS else "xpos", blank)
        if name == "morph":
            pairs = zip(*(self.columns.get(own, blank) for own in ("upos", "feats")), strict=True)
            named = [
                upos and feats and f"{upos}|{feats}".removesuffix("|_") for upos, feats in pairs
            ]
        tags = _either(self.columns.get("tag", blank), named)
        self.require_any(tags, [name])
        return tags

    def named_columns(self) -> dict[str, Cells]:
        """For a whole-text model, whose own tags are upos."""
        columns = {name: [*cells] for name, cells in self.columns.items()}
        name = _CONLLU_NUMBERS.get(self.tag_column or "", self.tag_column or "")
        tags = {name if name in FURTHER_COLUMNS else "upos": columns.pop("tag", [])}
        if name == "morph":
            tags["feats"] = [tag and (tag.partition("|")[2] or "_") for tag in tags["upos"]]
            tags["upos"] = [tag and tag.partition("|")[0] for tag in tags["upos"]]
        return columns | {
            name: _either(cells, columns.get(name, cells)) for name, cells in tags.items() if cells
        }

    def require_any(self, cells: Cells, wanted: Sequence[str]) -> None:
        if not any(cells):
            raise self.error(f"found no corrections. The model learns from {', '.join(wanted)}.")

    def error(self, cause: str) -> DataError:
        return DataError(cause, self.source)

    def notice(self, message: str) -> None:
        notice(f"{self.source}: {message}" if self.source else message)

    def check_tagset(self, cells: Cells, tagset: Collection[str]) -> None:
        """Refuse what is plainly another tagset. A new tag may be a slip, so it is told of."""
        given, known = Counter(filter(None, cells)), set(tagset)
        new = [tag for tag, _ in given.most_common() if tag not in known]
        if not new:
            return
        is_mostly_new = len(new) > 1 and sum(given[tag] for tag in new) > _MOSTLY_NEW * len(cells)
        if is_mostly_new or sum(given[tag] for tag in _borrowed(new, known)) > (
            _BORROWED * given.total()
        ):
            raise self.error(
                f"the corrections use another tagset: {listed(new, 5)}, where the model has "
                f"{listed(sorted(known), 8)}. Choose another model or column, or rename the tags "
                "with --map-tags."
            )
        advice = likely_tags(new[0], known)
        advice = f". {advice}" if advice.startswith("Did you mean") else ""
        self.notice(f"the model gains the tag{'s' * (len(new) > 1)} {listed(new)}{advice}")


def _either(first: Cells, second: Cells) -> Cells:
    return [cell or other for cell, other in zip(first, second, strict=True)]


def _borrowed(new: list[str], known: set[str]) -> list[str]:
    """If the model has a standard tagset, the tags that are of another one instead."""
    held = {name: sum(bool(find_tag(name, tag)) for tag in known) for name in TAGSETS}
    own = max(held, key=held.__getitem__)
    if held[own] < _STANDARD * len(known):
        return []
    foreign = (tag for tag in new if not find_tag(own, tag))
    return [tag for tag in foreign if any(find_tag(name, tag) for name in TAGSETS)]


def _row(word: object, number: int) -> tuple[Any, ...]:
    """The word, its tag, and its FURTHER_COLUMNS."""
    row: tuple[Any, ...] = ()
    match word:
        case Word():
            row = word.text, None, *(getattr(word, name) for name in FURTHER_COLUMNS)
        case [text, tag] | [text, tag, int(), int()]:  # the second is a `Token`
            row = text, tag, *[None] * len(FURTHER_COLUMNS)
    if not row or not all(cell is None or isinstance(cell, str) for cell in row):
        raise TypeError(
            f"sentence {number} holds {word!r:.60}. The corrections are sentences, each a list of "
            "(word, tag) pairs or of Words, with None for a blank."
        )
    return row


def _value(column: str, cell: str | None) -> str | None:
    """As in CoNLL-U, _ is a blank, but for features it means that there are none."""
    cell = (cell or "").strip()
    return None if cell == "_" and column != "feats" else cell or None
