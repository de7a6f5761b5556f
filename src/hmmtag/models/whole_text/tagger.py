"""A tagger of upos that also cuts its own text, and knows each word's other columns."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtag.core.archive import ModelRecord
from hmmtag.core.arrays import Ints
from hmmtag.core.block import Batch
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.sentence import Sentence
from hmmtag.io.source import as_sentence
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.models.contextual.tagger import ContextualTagger
from hmmtag.models.registry import WHOLE_TEXT
from hmmtag.models.whole_text.columns import Column
from hmmtag.models.whole_text.lemmatiser import Lemmatiser
from hmmtag.models.whole_text.multiwords import Expander, expand
from hmmtag.models.whole_text.readings import Readings
from hmmtag.tokenize.learned.tokeniser import Tokeniser
from hmmtag.tokenize.splitter import Splits, Splitter
from hmmtag.trellis import sums

if TYPE_CHECKING:
    from typing_extensions import Self

_BATCH_SENTENCES = 512


@dataclass(frozen=True)
class Parts:
    """A part is None where the treebank had nothing to teach it."""

    upos: ContextualModel
    tokeniser: Tokeniser | None  # None for the English rules
    expander: Expander | None
    xpos: Column | None
    feats: Column | None  # whose tags are upos|features
    lemmatiser: Lemmatiser | None

    @property
    def joins_at_spaces(self) -> bool:
        return bool(self.tokeniser and self.tokeniser.joins_at_spaces)

    @property
    def columns(self) -> tuple[str, ...]:
        parts = {
            "lemma": self.lemmatiser,
            "upos": self.upos,
            "xpos": self.xpos,
            "feats": self.feats,
        }
        return tuple(name for name, part in parts.items() if part)

    def splitter(self, by_line: bool = False) -> Splits:
        return self.tokeniser.splitter(by_line) if self.tokeniser else Splitter(by_line)

    def expand(self, sentences: Sequence[Sentence]) -> None:
        for sentence in sentences:
            if sentence.is_cut and self._readings:
                expand(sentence, self._readings, self._score)
            sentence.is_cut = False

    @cached_property
    def _readings(self) -> Readings | None:
        return self.expander.readings(self.upos.lexicon.form_ids) if self.expander else None

    def _score(self, words: list[str]) -> float:
        batch = Batch([words], self.upos.lexicon.spelling)
        return sums.log_likelihood(self.upos.scorer(batch, self.upos.beam))

    def complete(self, sentences: Sequence[Sentence]) -> None:
        for start in range(0, len(sentences), _BATCH_SENTENCES):
            self._complete(sentences[start : start + _BATCH_SENTENCES])

    def _complete(self, sentences: Sequence[Sentence]) -> None:
        batch = Batch([sentence.words for sentence in sentences], self.upos.lexicon.spelling)
        tags = [tag for sentence in sentences for tag in sentence.tags or ()]
        upos = np.fromiter(map(self.upos.lexicon.tag_ids.__getitem__, tags), np.int64, len(tags))
        bounds = list(pairwise(accumulate((len(each.words) for each in sentences), initial=0)))

        def named(ids: Ints, names: Sequence[str]) -> list[tuple[Sentence, list[str]]]:
            values = [names[index] for index in ids.tolist()]
            return [(each, values[a:b]) for each, (a, b) in zip(sentences, bounds, strict=True)]

        xpos, xpos_tags = None, self.xpos.model.lexicon.tags if self.xpos else ()
        if self.xpos:
            xpos = self.xpos.choose(batch, upos, None, 0)
            for sentence, values in named(xpos, xpos_tags):
                sentence.xpos = values
        if self.feats:
            names = [tag.partition("|")[2] for tag in self.feats.model.lexicon.tags]
            for sentence, values in named(
                self.feats.choose(batch, upos, xpos, len(xpos_tags)), names
            ):
                sentence.feats = values
        if self.lemmatiser:
            of_words = self.lemmatiser.tables.of_words
            for each in sentences:
                each.lemmas = of_words(each.words, each.tags or [], each.xpos, each.feats)

    def warm_up(self) -> None:
        """Tables are made on first use, so one word goes through every part."""
        for column in (self.xpos, self.feats):
            if column:
                column.model.fill_candidates()
        for sentence in self.splitter().feed("a", final=True):
            first = as_sentence(sentence, "", is_cut=True)
            self.expand([first])
            first.tags = [self.upos.lexicon.tags[0]] * len(first.words)
            self.complete([first])


class WholeTextTagger(ContextualTagger):
    _method = WHOLE_TEXT
    _parts: Parts

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts.upos)
        self._parts, self._column = parts, "upos"

    def _store(self, record: ModelRecord) -> None:
        super()._store(record)
        for name in [field.name for field in fields(Parts)[1:]]:
            if (part := getattr(self._parts, name)) is not None:
                part.store(own := record.new_part())
                record.put_part(name, own)

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Self":
        def restored(name: str, kind: Any, *arguments: object) -> Any:
            part = record.part(name)
            return part and kind.restore(part, *arguments)

        xpos = restored("xpos", Column, (len(lexicon.tags), 0))
        sizes = len(lexicon.tags), len(xpos.model.lexicon.tags) if xpos else 0
        parts = Parts(
            ContextualModel.restore(record, lexicon),
            restored("tokeniser", Tokeniser),
            restored("expander", Expander),
            xpos,
            restored("feats", Column, sizes),
            restored("lemmatiser", Lemmatiser),
        )
        return cls(parts)
