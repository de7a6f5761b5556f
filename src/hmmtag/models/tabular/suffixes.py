"""Guessing an unknown word's tag from its ending and capitalisation (Brants 2000)."""

from dataclasses import dataclass

import numpy as np

from hmmtag.core.arrays import Floats, Ints, row_starts
from hmmtag.core.block import Block
from hmmtag.core.index import Index
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.markov.smoothing import Events
from hmmtag.models.tabular.endings import suffix_fingerprints

RARE = 10  # unknown words are taken to be like those seen at most this often


@dataclass(frozen=True)
class SuffixModel:
    """Starting from `prior`, for each longer ending that is known:

    g(tag) = (share of the tag among rare words with that ending + theta * g(tag)) / (1 + theta)
    """

    prior: Floats  # [tags]
    theta: float
    endings: Index  # fingerprint -> (first entry, number of entries)
    tag: Ints  # [entries]
    share: Floats  # [entries]

    @classmethod
    def estimate(cls, lexicon: Lexicon, use_endings: bool = True) -> "SuffixModel":
        """Without endings, the guess is just the corpus-wide tag distribution."""
        prior = lexicon.tag_totals / lexicon.tag_totals.sum()
        # The paper's standard deviation, kept above 0 so that no tag is ruled out.
        theta = max(float(prior.std(ddof=1)) if len(prior) > 1 else 0, 0.01)
        entries = np.flatnonzero((lexicon.form_totals[lexicon.form] <= RARE) & use_endings)
        forms = Block.of_words(lexicon.forms[form] for form in lexicon.form[entries].tolist())
        fingerprints, token = suffix_fingerprints(forms)
        keys, ending = np.unique(fingerprints, return_inverse=True)
        entry = entries[token]
        events = Events.count_rows([ending], lexicon.tag[entry], lexicon.count[entry])
        starts = row_starts(events.context, len(keys))
        index = Index(keys, starts[:-1], np.diff(starts))
        return cls(
            prior, theta, index, events.outcome, events.count / events.totals[events.context]
        )
