"""The default model: its counts and guessers, and the tables made from them. A hybrid also has a
network's head, which hybrid.pyx joins to them."""

import copy
from collections.abc import Callable
from functools import cached_property, partial

from hmmtag.core import checks
from hmmtag.core.archive import ModelRecord
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.limits import MAX_EDGES_A_WORD
from hmmtag.core.tokens import fold
from hmmtag.errors import OptionError
from hmmtag.models.contextual import flat_viterbi
from hmmtag.models.contextual.candidates import CandidateTable
from hmmtag.models.contextual.edges import EdgeTables
from hmmtag.models.contextual.emissions import EmissionModel
from hmmtag.models.contextual.features import Place, Vocabulary
from hmmtag.models.contextual.flat_tables import FlatTables
from hmmtag.models.contextual.hybrid import COUNTED_BEAM, HybridScorer
from hmmtag.models.contextual.parameters import Contexts, EmissionParameters, Words
from hmmtag.models.contextual.scorer import ContextScorer
from hmmtag.models.markov.model import Guessing, MarkovModel, Sampler
from hmmtag.models.network.head import Head, has_head
from hmmtag.models.network.network import Network
from hmmtag.trellis import viterbi
from hmmtag.trellis.scorer import Scorer

_TOKENS_BEFORE_FLAT = 5_000
_WARM_TOKENS = 3_000_000
_WIDEST_FLAT_BEAM = 20


def check_beam(beam: float, tag_count: int) -> None:
    """Without pruning, every word may take every tag, after every pair of tags."""
    if beam == 0 and tag_count**3 > MAX_EDGES_A_WORD:
        raise OptionError(
            f"--beam 0 with {tag_count:,} tags makes {tag_count**3:,} edges a word, and the limit "
            f"is {MAX_EDGES_A_WORD:,}. A wide beam, such as --beam 20, is nearly exact."
        )


def vocabulary_of(lexicon: Lexicon, words: Words, parameters: EmissionParameters) -> Vocabulary:
    knows_handles = parameters.capitals is not None
    sees_infixes = len(parameters.cased.attributes) > 0
    listed, numbers = parameters.word_list, parameters.tag_numbers
    return Vocabulary(lexicon, words, listed, knows_handles, sees_infixes, numbers)


class ContextualModel(MarkovModel):
    sees_words = True
    order = 2
    has_end_state = True
    head: Head | None = None

    def __init__(
        self,
        lexicon: Lexicon,
        words: Words,
        contexts: Contexts,
        parameters: EmissionParameters,
        beam: float,
    ) -> None:
        self.lexicon, self.words, self.beam = lexicon, words, beam
        self.emissions, self.trigrams = lexicon.emissions, contexts.trigrams
        self.contexts, self.parameters = contexts, parameters
        self.edges = EdgeTables(contexts, words.lexicon)
        vocabulary = vocabulary_of(lexicon, words, parameters)
        self.emission_model = EmissionModel(vocabulary, parameters, lexicon)
        self.candidates = CandidateTable(self.emission_model, self.edges, beam)
        self.counted_candidates = self.candidates  # in a hybrid, those under COUNTED_BEAM
        self._tokens_seen = 0

    def tuned_for(self, beam: float) -> "ContextualModel":
        check_beam(beam, len(self.lexicon.tags))
        twin = copy.copy(self)
        twin.beam, twin.candidates = beam, CandidateTable(self.emission_model, self.edges, beam)
        vars(twin).pop("flat_tables", None)
        return twin

    def with_head(self, head: Head | None) -> "ContextualModel":
        twin = copy.copy(self)
        twin.head = head
        if head:
            twin.counted_candidates = CandidateTable(self.emission_model, self.edges, COUNTED_BEAM)
        return twin

    def without_network(self) -> "ContextualModel":
        return self.with_head(None)

    def scorer(self, block: Block, beam: float) -> ContextScorer:
        if self.head:
            return HybridScorer(self.edges, self.counted_candidates, self.head, block, beam)
        return ContextScorer(self.edges, self.candidates, block, beam)

    def guess(self, block: Block, position: int, word: str) -> Guessing | None:
        from hmmtag.models.contextual.explaining import weighed_features

        scores, place, features = self.scorer(block, 0).explain_guess(position)
        if place >= Place.CASELESS and fold(word) in self.words.lexicon.form_ids:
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

        return ContextSampler(self.edges, self.contexts, self.lexicon, self.words)

    def find_best_paths(self, scorer: Scorer) -> None:
        if isinstance(scorer, HybridScorer):  # which leaves few edges, and so needs no flat tables
            scorer.ranks_only = True
            viterbi.decode(scorer)
            return
        # The flat tables give the same paths. A sentence or two are not worth their making.
        if self._tokens_seen < _TOKENS_BEFORE_FLAT:
            self._tokens_seen += scorer.block.word_count
        if self._tokens_seen >= _TOKENS_BEFORE_FLAT and self.flat_tables:
            flat_viterbi.decode(self.flat_tables, scorer)
        else:
            viterbi.decode(scorer)

    def warm_up(self) -> None:
        if self.head:
            return
        if self.flat_tables:
            self._tokens_seen = _TOKENS_BEFORE_FLAT
        # The count of the rarest words that a text of a few million would meet.
        least_count = float(self.lexicon.count.sum()) / _WARM_TOKENS
        (self.flat_tables.known if self.flat_tables else self.candidates).fill(least_count)

    @cached_property
    def flat_tables(self) -> FlatTables | None:
        """None for a large tagset, or a search so wide that they would gain little."""
        if not 0 < self.beam <= _WIDEST_FLAT_BEAM:
            return None
        try:
            return FlatTables(self.edges, self.emission_model, self.beam)
        except OverflowError:
            return None

    def store(self, record: ModelRecord) -> None:
        for part in (self.words, self.contexts, self.parameters):
            part.store(record)
        if self.head:
            self.head.store(record)

    @classmethod
    def restore(
        cls, record: ModelRecord, lexicon: Lexicon, network: Callable[[], Network]
    ) -> "ContextualModel":
        words = Words.restore(record, lexicon)
        if record.version == 1:
            from hmmtag.models.contextual import migration

            contexts = migration.contexts_of_format_1(record, words)
            parameters = migration.parameters_of_format_1(record, lexicon)
        else:
            contexts = Contexts.restore(record, len(words.lexicon.tag), len(lexicon.tags))
            parameters = EmissionParameters.restore(record, lexicon)
        beam = checks.number("beam", record.settings.get("beam"), 0)
        model = cls(lexicon, words, contexts, parameters, beam)
        if has_head(record) and not record.counts_only:
            return model.with_head(Head.restore(record, len(lexicon.tags), network))
        return model
