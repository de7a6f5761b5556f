"""An HMM with plain tables: its guesses, and its sampler."""

from bisect import bisect
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache, partial
from itertools import accumulate
from typing import Any

import numpy as np

from hmmtag.core import checks
from hmmtag.core.arrays import Floats, row_starts
from hmmtag.core.block import Block
from hmmtag.core.index import Index
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord
from hmmtag.errors import ModelError, shown
from hmmtag.models.markov.model import Guessing, MarkovModel, Sampler
from hmmtag.models.markov.trace import Feature
from hmmtag.models.markov.transitions import Events, Transitions
from hmmtag.models.tabular.scorer import TableModel, TableScorer, suffix_fingerprints
from hmmtag.types import TaggedSentence

RARE = 10  # unknown words are taken to be like those seen at most this often

_KEPT_NUMBERS = 1 << 21
_MAX_EXPORTED_CELLS = 5_000_000


class SuffixModel:
    """Guessing an unknown word's tag from its ending and capitalisation (Brants 2000).

    Starting from `prior`, for each longer ending that is known:
    g(tag) = (share of the tag among rare words with that ending + theta * g(tag)) / (1 + theta)
    """

    def __init__(self, lexicon: Lexicon, use_endings: bool = True) -> None:
        """Without endings, the guess is just the corpus-wide tag distribution."""
        self.prior = prior = lexicon.tag_totals / lexicon.tag_totals.sum()
        # The paper's standard deviation, kept above 0 so that no tag is ruled out.
        self.theta = max(float(prior.std(ddof=1)) if len(prior) > 1 else 0, 0.01)
        entries = np.flatnonzero((lexicon.form_totals[lexicon.form] <= RARE) & use_endings)
        forms = Block.of_words(lexicon.forms[form] for form in lexicon.form[entries].tolist())
        fingerprints, token = suffix_fingerprints(forms)
        keys, ending = np.unique(fingerprints, return_inverse=True)
        entry = entries[token]
        events = Events.count_rows([ending], lexicon.tag[entry], lexicon.count[entry])
        starts = row_starts(events.context, len(keys))
        self.endings = Index(keys, starts[:-1], np.diff(starts))  # -> its run of `tag` and `share`
        self.tag, self.share = events.outcome, events.count / events.totals[events.context]


class TabularModel(MarkovModel):
    transitions: Transitions

    def __init__(
        self,
        lexicon: Lexicon,
        transitions: Transitions,
        suffixes: SuffixModel | None,
        settings: Mapping[str, Any],
    ) -> None:
        """Without `suffixes`, an unknown word has the `unseen_emissions`, or else is impossible."""
        self.lexicon, self.transitions, self.settings = lexicon, transitions, settings
        self.order, self.has_end_state = transitions.order, transitions.has_end
        self._guesses = suffixes is not None
        self._tables = TableModel(
            lexicon, transitions, self.emissions, suffixes, self.unseen_emissions
        )

    def store(self, record: ModelRecord) -> None:
        self.transitions.store(record)

    def tables(self) -> dict[str, Any]:
        """The keywords of an equal `HMM`."""
        tags, boundary = self.lexicon.tags, len(self.lexicon.tags)
        if boundary ** (self.order + 1) > _MAX_EXPORTED_CELLS:
            raise ModelError(
                f"with {boundary:,} tags the transition table would have over "
                f"{_MAX_EXPORTED_CELLS:,} cells, too many to write out"
            )
        table = self.transitions.dense(self.order)
        # In a trigram model, `transitions` and `end` are the rows for after the first word.
        singles = table if self.order == 1 else table[:, boundary]
        rows = [singles[:-1]]
        tables: dict[str, Any] = {"start": self._named(singles[-1, :-1])}
        tables["transitions"] = self._named_rows(rows[0])
        if self.has_end_state:
            tables["end"] = self._named(rows[0][:, -1])
        if self.order == 2:
            rows += [table[:-1, first] for first in range(boundary)]
            pairs = dict(zip(tags, rows[1:], strict=True))
            tables["pair_transitions"] = {tag: self._named_rows(pairs[tag]) for tag in tags}
            if self.has_end_state:
                tables["pair_end"] = {tag: self._named(pairs[tag][:, -1]) for tag in tags}
        tables["emissions"] = {
            tag: {self.lexicon.forms[form]: value for form, value in zip(*entries, strict=True)}
            for tag, entries in zip(tags, self.emitted, strict=True)
        }
        sums = [sum(tables["start"].values()), *np.concatenate(rows).sum(axis=1)]
        sums += [sum(values) for _, values in self.emitted]
        if not np.allclose(sums, 1, rtol=0, atol=1e-9):
            tables["partial"] = True
        return tables

    def _named(self, row: Floats) -> dict[str, float]:
        return {
            tag: value for tag, value in zip(self.lexicon.tags, row.tolist(), strict=True) if value
        }

    def _named_rows(self, rows: Floats) -> dict[str, dict[str, float]]:
        return {
            tag: self._named(row[:-1]) for tag, row in zip(self.lexicon.tags, rows, strict=True)
        }

    def scorer(self, block: Block, beam: float) -> TableScorer:
        return self._tables.scorer(block, beam)

    def guess(self, block: Block, position: int, word: str) -> Guessing | None:
        if not self._guesses:
            return None
        scorer = self.scorer(block, 0)
        features = partial(_endings, scorer, position, word)
        return Guessing(scorer.explain_guess(position)[0], features, by_weights=False)

    def why_no_path(self, word: str | None) -> str:
        takes_any_word = self._guesses or self.unseen_emissions is not None
        if word is not None and not takes_any_word and self.lexicon.find(word) is None:
            return ", which no state emits."
        if self.trigrams and not self.transitions.base.any():
            return ". Train with smoothing to allow unseen sequences."
        return "."

    @cached_property
    def emitted(self) -> list[tuple[list[int], list[float]]]:
        """For each tag, the forms that it emits and their probabilities."""
        if self.unseen_emissions is not None:
            return self._every_emission(self.unseen_emissions)
        order, emissions = np.argsort(self.lexicon.tag, kind="stable"), self.emissions
        ends = np.cumsum(np.bincount(self.lexicon.tag, minlength=len(self.lexicon.tags)))
        return [
            (self.lexicon.form[entries].tolist(), emissions[entries].tolist())
            for entries in np.split(order, ends[:-1])
        ]

    def _every_emission(self, unseen: Floats) -> list[tuple[list[int], list[float]]]:
        forms = list(range(len(self.lexicon.forms)))
        if len(unseen) * len(forms) > _MAX_EXPORTED_CELLS:
            raise ModelError(
                f"with {len(unseen):,} tags that each emit {len(forms):,} words, the emission "
                f"table would have over {_MAX_EXPORTED_CELLS:,} cells. Train without --emission-k."
            )
        table = np.repeat(unseen[:, None], len(forms), axis=1)
        table[self.lexicon.tag, self.lexicon.form] = self.emissions
        return [(forms, row) for row in table.tolist()]

    @cached_property
    def sampler(self) -> Sampler:
        return TableSampler(self)


def restore_transitions(record: ModelRecord, lexicon: Lexicon) -> tuple[Transitions, float]:
    """What `TabularModel.store` wrote, and the beam."""
    has_end = checks.flag("end_state", record.settings.get("end_state"))
    transitions = Transitions.restore(record, len(lexicon.tags), has_end)
    return transitions, checks.number("beam", record.settings.get("beam"), 0)


def _endings(scorer: TableScorer, position: int, word: str, tags: list[int]) -> list[Feature]:
    """The guess after each longer ending that is known."""
    features = []
    known = scorer.explain_guess(position)[1]  # the empty ending counts too
    for size in range(max(known, 1)):
        shares = scorer.explain_guess(position, size)[0]
        values = tuple(shares[tag] for tag in tags)
        if size:
            features.append(Feature('ends in "{}"', (word[-size:],), values))
        else:
            kind = "a rare word, " + ("capitalised" if word[:1].istitle() else "not capitalised")
            features.append(Feature(kind if known else "any word", (), values))
    return features


class TableSampler:
    """Draws a sentence at a time."""

    def __init__(self, model: TabularModel) -> None:
        lexicon, emitted = model.lexicon, model.emitted
        self._tags, self._transitions = lexicon.tags, model.transitions
        self._words = [[lexicon.forms[form] for form in forms] for forms, _ in emitted]
        self._word_totals = [list(accumulate(shares)) or [0.0] for _, shares in emitted]
        self._tag_totals = lru_cache(_KEPT_NUMBERS // len(self._tags))(self._running_totals)

    def _running_totals(self, before: int, previous: int) -> list[float]:
        row = self._transitions.row(previous, before)
        return list(accumulate((row if self._transitions.has_end else row[:-1]).tolist()))

    def __call__(self, random: Callable[[], float], max_length: int) -> list[TaggedSentence]:
        sentence: TaggedSentence = []
        before = previous = boundary = len(self._tags)
        while len(sentence) < max_length:
            totals = self._tag_totals(before, previous)
            if not totals[-1]:  # an excerpt of larger tables, or an unsmoothed model, stops here
                break
            tag = bisect(totals, random() * totals[-1], 0, len(totals) - 1)
            if tag == boundary:
                break
            totals = self._word_totals[tag]
            if not totals[-1]:
                raise ModelError(f"cannot sample: the state {shown(self._tags[tag])} emits nothing")
            word = self._words[tag][bisect(totals, random() * totals[-1], 0, len(totals) - 1)]
            sentence.append((word, self._tags[tag]))
            before, previous = previous, tag
        return [sentence]
