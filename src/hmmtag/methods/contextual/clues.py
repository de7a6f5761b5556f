"""The grounds of the guesser's guess, in words."""

from collections.abc import Sequence

import numpy as np

from hmmtag.explanation.records import Clue
from hmmtag.methods.contextual.cues import LONGEST_LENGTH, Kind, shape
from hmmtag.methods.contextual.guesser import WEIGHT_STEP, Guesser
from hmmtag.methods.contextual.scorer import ContextScorer
from hmmtag.structures.arrays import Floats
from hmmtag.words.batch import fold

_CUES = 8

Wording = tuple[str, tuple[str, ...]]


def weighed_cues(
    guesser: Guesser,
    names: Sequence[str],
    scorer: ContextScorer,
    position: int,
    word: str,
    tags: list[int],
) -> list[Clue]:
    """The cues that most set the tags apart, and the sum of the rest."""
    weights: dict[Wording, Floats] = {}
    for key, value, kind, size, tag in scorer.explain_guess(position)[1]:
        name = names[tag] if tag >= 0 else None
        wording = _wording(Kind(kind), word, size, name, position == 0, not scorer.caseless)
        row = value * _weights(guesser, key, len(names))[tags]
        weights[wording] = weights.get(wording, 0) + row
    ranked = sorted(
        (wording for wording, row in weights.items() if row.any()),
        key=lambda wording: -np.ptp(weights[wording]),
    )
    clues = [Clue(*wording, tuple(weights[wording].tolist())) for wording in ranked[:_CUES]]
    if rest := [weights[wording] for wording in ranked[_CUES:]]:
        clues.append(Clue("all other cues", (), tuple(np.sum(rest, axis=0).tolist())))
    return clues


def _weights(guesser: Guesser, key: int, tag_count: int) -> Floats:
    """A cue's weight for every tag."""
    weights = np.zeros(tag_count)
    for row in np.flatnonzero(guesser.keys == np.uint64(key)):
        first = guesser.sizes[:row].sum()
        entries = slice(first, first + guesser.sizes[row])
        weights[guesser.class_tags[guesser.weight_classes[entries]]] = guesser.weights[entries]
    return weights * WEIGHT_STEP


def _wording(
    kind: Kind, form: str, size: int, tag: str | None, first: bool, cased: bool
) -> Wording:
    word = fold(form)
    start, ending, stem = word[:size], word[len(word) - size :], word[: len(word) - size]
    capital = "capitalised" if form[:1].istitle() else "not capitalised"
    usually = "is unknown" if tag is None else "is usually {}"
    wordings: dict[Kind, tuple[str, ...]] = {
        Kind.BIAS: ("any rare word",),
        Kind.SUFFIX: ('ends in "{}"', ending),
        Kind.PREFIX: ('starts with "{}"', start),
        Kind.CASED_SUFFIX: (f'{capital} and ends in "{{}}"', ending),
        Kind.SHAPE: ('has the shape "{}"', shape(form, cased)),
        Kind.LENGTH: (f"has length {size}{' or more' * (size == LONGEST_LENGTH)}",),
        Kind.CAPITAL_AND_PLACE: (f"{capital}, {'first in' if first else 'inside'} the sentence",),
        Kind.OTHER_CASING: ("in another casing it can be {}",),
        Kind.STEM: (f'its stem "{{}}" {usually}', stem),
        Kind.STEM_AND_ENDING: (f'adds "{{}}" to a stem that {usually}', ending),
        Kind.FIRST_PART: (f'its first part "{{}}" {usually}', start),
        Kind.LAST_PART: (f'its last part "{{}}" {usually}', ending),
    }
    text, *parts = wordings[kind]
    return text, (*parts, *([] if tag is None else [tag]))
