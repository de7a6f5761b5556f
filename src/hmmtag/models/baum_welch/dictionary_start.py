"""Where Baum-Welch starts when all it has is a tag dictionary.

A dictionary lists a word's freak tags beside its usual ones, and from a flat start EM gladly hands
a rare tag to a common word such as "the". So the start first asks, for each word, which of its
tags the *other* words in similar contexts have. A word cannot vouch for itself.
"""

from collections.abc import Collection, Mapping

import numpy as np

from hmmtag.core.arrays import Floats, Ints, group, sums
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.baum_welch.reestimation import Learner, Start, Tables, Text

_OPEN_SHARE = 0.01  # of the dictionary's entries
_CONTEXT_WORDS = 300  # as neighbours, the commonest words count as themselves
_DAMPING = 0.75  # a word seen n times shapes its tag's contexts as if seen n^(1 - this) times
_CONTEXT_PSEUDO_COUNT = 20
_ROUNDS, _STEPS = 6, 3
_UNLIKELY, _UNLIKELY_FACTOR = 0.1, 1e-9  # tags this far behind a word's best start near 0
_PSEUDO_COUNT = 0.1


def dictionary_lexicon(
    forms: list[str], tags: tuple[str, ...], dictionary: Mapping[str, Collection[int]]
) -> Lexicon:
    """A word outside the dictionary may take any open-class tag: one that many words have."""
    sizes = np.bincount([tag for ids in dictionary.values() for tag in ids], minlength=len(tags))
    is_open = sizes >= min(max(2, _OPEN_SHARE * sizes.sum()), sizes.max())
    open_tags = np.flatnonzero(is_open).tolist()
    rows = [sorted(dictionary.get(form, open_tags)) for form in forms]
    tag = np.array([tag for row in rows for tag in row], dtype=np.int64)
    form = np.repeat(np.arange(len(forms), dtype=np.int64), [len(row) for row in rows])
    return Lexicon(forms, tags, form, tag, np.ones(len(tag)))


def dictionary_start(learner: Learner) -> Start:
    shares = _tag_shares(learner.text, learner.lexicon)
    nothing = learner.no_counts()
    # With flat transitions, each word takes its tags in these shares whatever its neighbours do.
    flat = learner.maximise(Tables(nothing.transitions + 1, shares)).transitions
    counts, _ = learner.expect(learner.scorer(Tables(flat, shares)))
    return Start(
        learner,
        learner.maximise(counts + Tables(nothing.transitions + _PSEUDO_COUNT, shares * 1e-3)),
        nothing,
    )


def _tag_shares(text: Text, lexicon: Lexicon) -> Floats:
    """P(tag | form) for each entry, taking a form's contexts as a mixture of its tags' contexts."""
    sizes, frequency = np.diff(lexicon.starts), np.bincount(text.tokens, minlength=len(text.forms))
    events = group(text.tokens, *_neighbours(text, lexicon, frequency))
    (form, *sides), times = events.keys, events.sizes()
    # One row for each event and each tag that its form may take.
    event = np.repeat(np.arange(len(form), dtype=np.int64), sizes[form])
    first_row = np.cumsum(sizes[form]) - sizes[form]
    entry = lexicon.starts[form][event] + np.arange(len(event), dtype=np.int64) - first_row[event]
    tag, weight = lexicon.tag[entry], frequency[form[event]] ** -_DAMPING
    contexts = [
        (
            group(tag, side[event]).of_row,
            group(entry, side[event]).of_row,
            (sums(side, times) / times.sum())[side[event]],
        )
        for side in sides
    ]

    shares = 1 / sizes[lexicon.form]
    expected = shares[entry] * times[event]
    for _ in range(_ROUNDS):
        votes, fit = expected * weight, np.ones(len(event))
        total = _by_others(votes, tag, entry) + _CONTEXT_PSEUDO_COUNT
        for with_tag, with_entry, overall in contexts:
            fit *= (
                _by_others(votes, with_tag, with_entry) + _CONTEXT_PSEUDO_COUNT * overall
            ) / total
        for _ in range(_STEPS):
            expected = shares[entry] * fit
            expected *= (times / sums(event, expected))[event]
            shares = sums(entry, expected, len(shares)) + _PSEUDO_COUNT
            shares /= sums(lexicon.form, shares)[lexicon.form]
    best = np.maximum.reduceat(shares, lexicon.starts[:-1])[lexicon.form]
    return np.where(shares < _UNLIKELY * best, shares * _UNLIKELY_FACTOR, shares)


def _by_others(votes: Floats, everyone: Ints, own: Ints) -> Floats:
    """For each row, the votes of its group in `everyone` less those of its group in `own`."""
    return (sums(everyone, votes)[everyone] - sums(own, votes)[own]).clip(0)


def _neighbours(text: Text, lexicon: Lexicon, frequency: Ints) -> tuple[Ints, Ints]:
    """The class of the word before and after each token. Most words' class is their set of tags."""
    tag_sets: dict[bytes, int] = {}
    rows = np.split(lexicon.tag, lexicon.starts[1:-1])
    classes = 1 + np.array(
        [tag_sets.setdefault(row.tobytes(), len(tag_sets)) for row in rows], dtype=np.int64
    )
    commonest = np.argsort(-frequency, kind="stable")[:_CONTEXT_WORDS]
    classes[commonest] = 1 + len(tag_sets) + np.arange(len(commonest), dtype=np.int64)
    before, after = np.roll(classes[text.tokens], 1), np.roll(classes[text.tokens], -1)
    ends = np.cumsum(text.lengths)
    before[ends - text.lengths] = after[ends - 1] = 0
    return before, after
