"""The default method: a trigram HMM whose transitions and emissions also see the previous word."""

from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from hmmtag import checks
from hmmtag.archive import ModelRecord, require
from hmmtag.markov.tagger import MarkovTagger
from hmmtag.markov.transitions import Trigrams
from hmmtag.methods.contextual.contexts import (
    ContextCounts,
    ContextTables,
    fold_forms,
    word_lexicon,
)
from hmmtag.methods.contextual.cues import Vocabulary
from hmmtag.methods.contextual.guesser import EPOCHS, Guesser
from hmmtag.methods.contextual.scorer import ContextModel, ContextScorer
from hmmtag.structures.arrays import Floats, Ints, group
from hmmtag.types import Progress, TaggedSentence
from hmmtag.words.batch import Batch, fold
from hmmtag.words.counts import Counts
from hmmtag.words.lexicon import Lexicon

if TYPE_CHECKING:
    from random import Random

    from typing_extensions import Self

    from hmmtag.methods.contextual.sampler import WordSampler

_BEAM = 5.0
_RARE = 10  # the guessers learn from forms seen at most this often
_CASELESS = 2  # the third Place of cues.pxd, after inside a sentence (0) and first (1)


@dataclass(frozen=True)
class Words:
    """The forms of a lexicon without their case."""

    lexicon: Lexicon
    of_form: Ints


class ContextualTagger(MarkovTagger):
    _method = "hmm"
    _order = 2
    _temperature = 1.4

    def __init__(
        self,
        lexicon: Lexicon,
        words: Words,
        contexts: ContextCounts,
        guessers: tuple[Guesser, Guesser],
        beam: float,
    ) -> None:
        """The first guesser reads case, and the second is for text whose case says nothing."""
        super().__init__(lexicon, {"beam": beam})
        self._words, self._contexts, self._guessers = words, contexts, guessers
        self._model = self._compile()

    def _compile(self) -> ContextModel:
        words = self._words
        return ContextModel(
            Vocabulary(self._lexicon, words.lexicon, words.of_form),
            self._guessers[0].compile(),
            self._guessers[1].compile(),
            ContextTables.smooth(self._contexts, words.lexicon),
            self._lexicon.tag_totals,
            self._beam,
        )

    def _with_beam(self, beam: float) -> "Self":
        tagger = super()._with_beam(beam)
        tagger._model = tagger._compile()
        return tagger

    def _new_scorer(self, batch: Batch, beam: float) -> ContextScorer:
        return self._model.scorer(batch, beam)

    @cached_property
    def _sampler(self) -> "WordSampler":
        from hmmtag.methods.contextual.sampler import WordSampler

        return WordSampler(self._contexts, self._lexicon, self._words.of_form)

    def _draw_word(self, random: "Random", before: TaggedSentence, tag: int) -> str:
        previous_word, previous_tag = None, len(self.tags)
        if before:
            previous_word = self._words.lexicon.form_ids.get(fold(before[-1][0]))
            previous_tag = self._lexicon.tag_ids[before[-1][1]]
        return self._sampler.draw(random, previous_word, previous_tag, tag)

    def _tag_trigrams(self) -> Trigrams:
        return self._contexts.trigrams

    def _store(self, record: ModelRecord) -> None:
        record.put_strings("words", self._words.lexicon.forms)
        record.put_integers("word_of_form", self._words.of_form)
        self._contexts.store(record)
        self._guessers[0].store(record, "guesser")
        self._guessers[1].store(record, "caseless_guesser")

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Self":
        words, tag_count = record.strings("words"), len(lexicon.tags)
        of_form = record.integers("word_of_form", length=len(lexicon.forms), below=len(words))
        require(np.bincount(of_form, minlength=len(words)).all(), "a word has no form")
        return cls(
            lexicon,
            Words(word_lexicon(lexicon, words, of_form), of_form),
            ContextCounts.restore(record, len(words), tag_count),
            (
                Guesser.restore(record, "guesser", tag_count),
                Guesser.restore(record, "caseless_guesser", tag_count),
            ),
            checks.number("beam", record.settings.get("beam"), 0),
        )


def train_hmm(
    counts: Counts, *, beam: float = _BEAM, progress: Progress | None = None
) -> ContextualTagger:
    beam = checks.number("beam", beam, 0)
    lexicon = Lexicon.from_counts(counts)
    names, of_form = fold_forms(lexicon.forms)
    words = Words(word_lexicon(lexicon, names, of_form), of_form)
    vocabulary = Vocabulary(lexicon, words.lexicon, of_form)
    epochs = count(1)

    def on_epoch() -> None:
        if progress:
            progress("Fitting the guesser", next(epochs), 2 * EPOCHS)

    _, form, _, previous, tag = counts.columns
    rare = np.append(_rare(lexicon.form_totals), False)[form]
    is_first = (previous[rare] == len(counts.tags)).astype(np.int64)
    form, place, tag = group(form[rare], is_first, tag[rare]).keys
    cased = Guesser.fit(vocabulary, form, place, tag, on_epoch)

    rare = _rare(words.lexicon.form_totals)[words.lexicon.form]
    word, tag = words.lexicon.form[rare], words.lexicon.tag[rare]
    caseless = Guesser.fit(vocabulary, word, np.full(len(word), _CASELESS), tag, on_epoch)
    contexts = ContextCounts.from_counts(counts, of_form)
    return ContextualTagger(lexicon, words, contexts, (cased, caseless), beam)


def _rare(totals: Floats) -> np.ndarray:
    """Which forms stand for unknown ones. If none is rare, all do."""
    return totals <= (_RARE if totals.min() <= _RARE else np.inf)
