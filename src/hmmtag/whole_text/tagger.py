"""A tagger of upos that also cuts its own text, and knows each word's other columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtag.archive import ModelRecord
from hmmtag.methods.contextual.model import ContextualModel
from hmmtag.methods.contextual.tagger import ContextualTagger
from hmmtag.methods.registry import WHOLE_TEXT
from hmmtag.sentence import Sentence
from hmmtag.structures.arrays import Ints
from hmmtag.text.learned.tokeniser import Tokeniser
from hmmtag.text.splitter import Splits, Splitter
from hmmtag.trellis import sums
from hmmtag.whole_text.columns import Column
from hmmtag.whole_text.lemmatiser import Lemmatiser
from hmmtag.whole_text.multiwords import Expander
from hmmtag.words.batch import Batch
from hmmtag.words.lexicon import Lexicon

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

    def splitter(self) -> Splits:
        return self.tokeniser.splitter() if self.tokeniser else Splitter()

    def expand(self, sentences: Sequence[Sentence]) -> None:
        for sentence in sentences:
            if self.expander and sentence.is_cut:
                self.expander.expand(sentence, self.upos.lexicon.form_ids.__contains__, self._score)
            sentence.is_cut = False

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
            for sentence in sentences:
                others = (column or repeat("_") for column in (sentence.xpos, sentence.feats))
                lemmas = map(self.lemmatiser.lemma, sentence.words, sentence.tags or (), *others)
                sentence.lemmas = list(lemmas)

    def warm_up(self) -> None:
        if self.lemmatiser:
            self.lemmatiser.warm_up()


class WholeTextTagger(ContextualTagger):
    _method = WHOLE_TEXT
    _parts: Parts

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts.upos)
        self._parts, self._column = parts, "upos"

    def _store(self, record: ModelRecord) -> None:
        super()._store(record)
        for name, part in vars(self._parts).items():
            if part is not None and name != "upos":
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
