"""The default method: a trigram HMM whose transitions and emissions also see the previous word.
A hybrid also has a network's head, which hybrid.pyx joins to them."""

import copy
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from hmmtag.core import checks
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.limits import MAX_EDGES_A_WORD
from hmmtag.core.record import ModelRecord, require
from hmmtag.core.text import look_up
from hmmtag.core.tokens import fold
from hmmtag.errors import OptionError
from hmmtag.models.contextual import best_paths
from hmmtag.models.contextual.candidates import CandidateTable
from hmmtag.models.contextual.edges import EdgeTables
from hmmtag.models.contextual.emissions import EmissionModel
from hmmtag.models.contextual.features import Place
from hmmtag.models.contextual.hybrid import COUNTED_BEAM, HybridScorer
from hmmtag.models.contextual.parameters import Contexts, EmissionParameters
from hmmtag.models.contextual.scorer import ContextScorer
from hmmtag.models.contextual.words import Words
from hmmtag.models.markov.model import Guessing, MarkovModel, Sampler
from hmmtag.models.markov.transitions import Trigrams
from hmmtag.models.network.head import Head, has_head
from hmmtag.trellis import viterbi
from hmmtag.trellis.scorer import Scorer

if TYPE_CHECKING:
    from hmmtag.models.markov.additions import Additions

DEFAULT_BEAM = 5.0
_WARM_TOKENS = 3_000_000
_WIDEST_QUICK_BEAM = 20  # past this, best_paths.pyx would gain little


def check_beam(beam: float, tag_count: int) -> None:
    """Without pruning, every word may take every tag, after every pair of tags."""
    if beam == 0 and tag_count**3 > MAX_EDGES_A_WORD:
        raise OptionError(
            f"--beam 0 with {tag_count:,} tags makes {tag_count**3:,} edges a word, and the limit "
            f"is {MAX_EDGES_A_WORD:,}. A wide beam, such as --beam 20, is nearly exact."
        )


class ContextualModel(MarkovModel):
    method = "hmm"
    sees_words = can_adapt = has_end_state = True
    order = 2

    def __init__(
        self,
        words: Words,
        contexts: ModelRecord,
        parameters: EmissionParameters,
        beam: float,
        head: Head | None = None,
    ) -> None:
        """`contexts` is a `Contexts.record`."""
        self.lexicon, self.words, self.parameters = words.cased, words, parameters
        self.sees_past_emphasis, self._contexts = self.lexicon.respells, contexts
        self.edges = EdgeTables(contexts, words.lexicon)
        self._emissions = EmissionModel(parameters.feature_finder(words), parameters, self.lexicon)
        self._search(beam, head)

    def _search(self, beam: float, head: Head | None) -> None:
        self.settings, self.head = {"beam": beam}, head
        self._candidates = CandidateTable(
            self._emissions, self.edges, COUNTED_BEAM if head else beam
        )
        # A network's factor says again much of what the counts say.
        self.temperature, self.confidence_beam = (2.9, 16) if head else (1.4, 8)

    def with_beam(self, beam: float) -> "ContextualModel":
        check_beam(beam, len(self.lexicon.tags))
        ContextualModel._search(twin := copy.copy(self), beam, self.head)
        return twin

    def with_head(self, head: Head | None) -> "ContextualModel":
        ContextualModel._search(twin := copy.copy(self), self.beam, head)
        return twin

    def without_network(self) -> "ContextualModel":
        return self.with_head(None) if self.head else self

    def adapted(self, added: "Additions") -> "ContextualModel":
        from hmmtag.models.contextual.adapting import with_additions
        from hmmtag.models.network.adapting import adapted_head

        words, contexts, parameters = with_additions(
            self.words, self.contexts(), self.parameters, added
        )
        head = self.head and adapted_head(self.head, added)
        return ContextualModel(words, contexts.record(), parameters, self.beam, head)

    def contexts(self) -> Contexts:
        """Unpacked anew, as tagging does not need them."""
        uses = self.words.lexicon
        return Contexts.restore(self._contexts, len(uses.entries), len(uses.tags))

    @property
    def trigrams(self) -> Trigrams:
        return Trigrams.restore(self._contexts, len(self.lexicon.tags))

    def scorer(self, block: Block, beam: float) -> ContextScorer:
        if self.head:
            return HybridScorer(self._candidates, self.head, block, beam)
        return ContextScorer(self._candidates, block, beam)

    def find_best_paths(self, scorer: Scorer) -> None:
        (best_paths if 0 < self.beam <= _WIDEST_QUICK_BEAM else viterbi).decode(scorer)

    def guess(self, block: Block, position: int, word: str) -> Guessing | None:
        from hmmtag.models.contextual.explaining import weighed_features

        scores, place, features = self.scorer(block, 0).explain_guess(position)
        words = self.lexicon.vocabulary.index_of_words
        if place >= Place.CASELESS and look_up(words, fold(word)) >= 0:
            return None
        clues = partial(
            weighed_features, self.parameters, self.lexicon.tags, word, Place(place), features
        )
        return Guessing([score / sum(scores) for score in scores], clues, by_weights=True)

    def caseless_words(self, block: Block) -> list[int]:
        scorer, positions = self.scorer(block, 0), range(block.word_count)
        return [at for at in positions if scorer.explain_guess(at)[1] >= Place.CASELESS]

    @cached_property
    def sampler(self) -> Sampler:
        from hmmtag.models.contextual.sampler import ContextSampler

        return ContextSampler(self.edges, self.contexts(), self.words)

    def warm_up(self) -> None:
        """Work out the candidates of the forms that a text of a few million words would meet. A
        hybrid needs too few of them for that to pay."""
        if self.head or self._candidates.is_filled:
            return
        lexicon, forms = self.lexicon, list(self.lexicon.forms)
        totals = np.add.reduceat(lexicon.count, lexicon.entries.starts[:-1])
        least = totals.sum() / _WARM_TOKENS
        # Few words stand where capitals say nothing.
        for place, wanted in (
            (Place.INSIDE, totals >= least),
            (Place.CASELESS, totals >= 4 * least),
        ):
            common = Block.of_words(forms[at] for at in np.flatnonzero(wanted).tolist())
            self._candidates.fill(common, place)

    def store(self, record: ModelRecord) -> None:
        record.arrays.update(self._contexts.arrays)
        self.parameters.store(record)
        if self.head:
            self.head.store(record)

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "ContextualModel":
        require({"word_steps", "word_of_form"} & record.arrays.keys(), "word_steps is missing")
        words = Words(lexicon)
        if record.version == 1:
            from hmmtag.models.contextual import migration

            contexts = migration.contexts_of_format_1(record, words).record()
            parameters = migration.parameters_of_format_1(record, lexicon)
        else:
            contexts = Contexts.record_in(record)
            parameters = EmissionParameters.restore(record, lexicon)
        beam = checks.number("beam", record.settings.get("beam"), 0)
        head = Head.restore(record, len(lexicon.tags)) if has_head(record) else None
        return cls(words, contexts, parameters, beam, head)
