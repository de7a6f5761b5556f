"""One step of Baum-Welch: expected counts from the trellis, then tables from the counts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from hmmtag.core.arrays import Floats, Ints, sums
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.markov.transitions import Transitions
from hmmtag.models.tabular.scorer import TableModel
from hmmtag.trellis.expectation import add_expected_counts, dense_counts
from hmmtag.trellis.scorer import Scorer

# The start's tables stay in as pseudo-counts this small. They move no digit that matters, but
# nothing that was possible rounds to 0, and a tag that never occurs keeps its rows.
_TRACE = 1e-12
MAX_CELLS = 30_000_000  # of any dense table
_DENSE_SHARE = 0.25
_SMALLEST_DENSE_TRANSITION = 1e-100


class Text:
    """Untagged sentences, none empty, in the model's spelling."""

    def __init__(self, sentences: Sequence[Sequence[str]], more_forms: Iterable[str] = ()) -> None:
        self.block, self.forms = Block(sentences, None), sorted(set(more_forms).union(*sentences))
        self.form_ids = {form: index for index, form in enumerate(self.forms)}
        self.tokens = np.array([self.form_ids[word] for word in chain(*sentences)], np.int64)
        self.lengths = np.array([*map(len, sentences)], np.int64)


@dataclass(frozen=True)
class Tables:
    """Counts or probabilities, for every transition and for every entry of a lexicon."""

    transitions: Floats  # as Transitions.from_dense takes them
    emissions: Floats

    def __add__(self, other: "Tables") -> "Tables":
        return Tables(self.transitions + other.transitions, self.emissions + other.emissions)

    def __mul__(self, factor: float) -> "Tables":
        return Tables(self.transitions * factor, self.emissions * factor)


@dataclass(frozen=True)
class Learner:
    """What stays the same from step to step. The lexicon says which emissions are possible."""

    text: Text
    lexicon: Lexicon  # over the forms of `text`
    order: int
    has_end: bool

    def no_counts(self) -> Tables:
        shape = (len(self.lexicon.tags) + 1,) * (self.order + 1)
        return Tables(np.zeros(shape), np.zeros(len(self.lexicon.tag)))

    def scorer(self, tables: Tables) -> Scorer:
        transitions = Transitions.from_dense(tables.transitions, self.has_end)
        model = TableModel(self.lexicon, transitions, tables.emissions, None)
        return model.scorer(self.text.block, 0)

    def expect_under(self, tables: Tables) -> tuple[Tables, float]:
        """`expect`, by the quicker kernel where it applies."""
        lexicon, table = self.lexicon, tables.transitions
        if self._is_dense and table[:-1, :-1].min() > _SMALLEST_DENSE_TRANSITION:
            if not self.has_end:
                table = np.column_stack([table[:, :-1], np.ones(len(table))])  # stopping is free
            shape = len(lexicon.forms), len(lexicon.tags)
            cells = slice(None) if len(lexicon.tag) == math.prod(shape) else self._cells
            emissions = np.zeros(math.prod(shape))
            emissions[cells] = tables.emissions
            transitions, uses, log_likelihood = dense_counts(
                table, emissions.reshape(shape), self.text.tokens, self.text.lengths
            )
            if math.isfinite(log_likelihood) and np.isfinite(transitions).all():
                return Tables(transitions, uses.reshape(-1)[cells]), log_likelihood
        return self.expect(self.scorer(tables))

    @cached_property
    def _is_dense(self) -> bool:
        """Whether words may take so many of the tags that whole vectors are quicker."""
        tags, choices = len(self.lexicon.tags), np.diff(self.lexicon.starts)[self.text.tokens]
        fits = tags * max(len(self.lexicon.forms), self.text.lengths.max()) <= MAX_CELLS
        return bool(self.order == 1 and fits and choices.mean() >= _DENSE_SHARE * tags)

    @cached_property
    def _cells(self) -> Ints:
        return self.lexicon.form * len(self.lexicon.tags) + self.lexicon.tag

    def expect(self, scorer: Scorer) -> tuple[Tables, float]:
        """The expected counts under any model of the text, and the text's log-likelihood."""
        counts, lexicon = self.no_counts(), self.lexicon
        log_likelihood = add_expected_counts(
            scorer, self.order, counts.transitions.reshape(-1), self.text.tokens, lexicon.starts,
            lexicon.tag, counts.emissions,
        )  # fmt: skip
        return counts, log_likelihood

    def maximise(self, counts: Tables) -> Tables:
        """Relative frequencies."""
        transitions = counts.transitions.copy()
        transitions[-1, ..., -1] = 0  # no sentence is empty
        if not self.has_end:
            transitions[..., -1] = 0
        totals = transitions.sum(axis=-1, keepdims=True)
        tags = self.lexicon.tag
        emissions = counts.emissions / sums(tags, counts.emissions)[tags]
        return Tables(transitions / np.where(totals > 0, totals, 1), emissions)


@dataclass(frozen=True)
class Start:
    learner: Learner
    tables: Tables
    kept: Tables  # counts that every step adds to the expected ones

    def with_prior(self, expected: Tables) -> Tables:
        return expected + self.kept + self.tables * _TRACE

    def log_prior(self, tables: Tables) -> float:
        """The log-probability of the kept counts. With the text's, it is what each step raises."""
        pairs = (self.kept.transitions, tables.transitions), (self.kept.emissions, tables.emissions)
        return sum(float(counts[counts > 0] @ np.log(table[counts > 0])) for counts, table in pairs)
