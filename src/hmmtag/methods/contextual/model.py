"""The default model: its counts and guessers, and the tables made from them."""

import copy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from hmmtag import checks
from hmmtag.archive import ModelRecord, require
from hmmtag.markov.model import Guessing, MarkovModel
from hmmtag.methods.contextual.contexts import ContextCounts, ContextTables, word_lexicon
from hmmtag.methods.contextual.cues import Vocabulary
from hmmtag.methods.contextual.edges import EdgeTables
from hmmtag.methods.contextual.guesser import Guesser
from hmmtag.methods.contextual.layout import CandidateCache
from hmmtag.methods.contextual.scorer import ContextScorer
from hmmtag.methods.contextual.weighing import Weigher
from hmmtag.structures.arrays import Ints
from hmmtag.types import TaggedSentence
from hmmtag.words.batch import Batch, fold
from hmmtag.words.lexicon import Lexicon

if TYPE_CHECKING:
    from random import Random

    from hmmtag.methods.contextual.sampler import WordSampler


@dataclass(frozen=True)
class Words:
    """The forms of a lexicon without their case."""

    lexicon: Lexicon
    of_form: Ints


class ContextualModel(MarkovModel):
    sees_words = True
    order = 2
    has_end_state = True

    def __init__(
        self,
        lexicon: Lexicon,
        words: Words,
        contexts: ContextCounts,
        guessers: tuple[Guesser, Guesser],
        beam: float,
    ) -> None:
        """The first guesser reads case, and the second is for text whose case says nothing."""
        self.lexicon, self.words, self.beam = lexicon, words, beam
        self.emissions, self.trigrams = lexicon.emissions, contexts.trigrams
        self._contexts, self._guessers = contexts, guessers
        self._edges = EdgeTables(ContextTables.smooth(contexts, words.lexicon))
        self._weigher = Weigher(
            Vocabulary(lexicon, words.lexicon, words.of_form),
            guessers[0].compile(),
            guessers[1].compile(),
            lexicon.tag_totals,
        )
        self.cache = CandidateCache(self._weigher, beam, lexicon.count.sum())

    def tuned_for(self, beam: float) -> "ContextualModel":
        twin = copy.copy(self)
        twin.beam, twin.cache = beam, CandidateCache(self._weigher, beam, self.lexicon.count.sum())
        return twin

    def scorer(self, batch: Batch, beam: float) -> ContextScorer:
        return ContextScorer(self._edges, self.cache, batch, beam)

    def guess(self, batch: Batch, position: int, word: str) -> Guessing | None:
        from hmmtag.methods.contextual.clues import weighed_cues

        scorer = self.scorer(batch, 0)
        shares = scorer.explain_guess(position)[0]
        if scorer.caseless and fold(word) in self.words.lexicon.form_ids:
            return None
        guesser = self._guessers[scorer.caseless]
        clues = partial(weighed_cues, guesser, self.lexicon.tags, scorer, position, word)
        return Guessing(shares, clues, by_weights=True)

    @cached_property
    def _sampler(self) -> "WordSampler":
        from hmmtag.methods.contextual.sampler import WordSampler

        return WordSampler(self._contexts, self.lexicon, self.words.of_form)

    def draw_word(self, random: "Random", before: TaggedSentence, tag: int) -> str:
        previous_word, previous_tag = None, len(self.lexicon.tags)
        if before:
            previous_word = self.words.lexicon.form_ids.get(fold(before[-1][0]))
            previous_tag = self.lexicon.tag_ids[before[-1][1]]
        return self._sampler.draw(random, previous_word, previous_tag, tag)

    def store(self, record: ModelRecord) -> None:
        record.put_strings("words", self.words.lexicon.forms)
        record.put_integers("word_of_form", self.words.of_form)
        self._contexts.store(record)
        self._guessers[0].store(record, "guesser")
        self._guessers[1].store(record, "caseless_guesser")

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "ContextualModel":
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
