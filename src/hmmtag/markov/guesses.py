"""Where the guess at an unknown word's tag came from."""

from collections.abc import Iterator, Sequence

import numpy as np

from hmmtag.explanation.records import Clue, Guess
from hmmtag.markov.tagger import MarkovTagger
from hmmtag.methods.contextual.cues import Kind, shape
from hmmtag.methods.contextual.guesser import WEIGHT_STEP, Guesser
from hmmtag.methods.contextual.scorer import ContextScorer
from hmmtag.methods.contextual.tagger import ContextualTagger
from hmmtag.methods.tabular.scorer import TableScorer
from hmmtag.structures.arrays import Floats
from hmmtag.words.batch import fold

_TAGS = 3
_CUES = 8
_LONGEST_LENGTH = 12  # as in cues.pyx
# Letters that no corpus has, to put before an ending so that no longer ending is known.
_UNSEEN_CAPITAL, _UNSEEN_LETTER = "\ua760", "\ua761"

Wording = tuple[str, tuple[str, ...]]


def guesses(tagger: MarkovTagger, words: Sequence[str], path: Sequence[str]) -> Iterator[Guess]:
    scorer = tagger._scorer((words,))
    for position, word in enumerate(tagger._spell(words)):
        if word in tagger._lexicon.form_ids or word in tagger._allowed:
            continue
        assert isinstance(scorer, ContextScorer | TableScorer)
        shares = scorer.explain_guess(position)[0]
        ranked = sorted(range(len(shares)), key=lambda tag: -shares[tag])[:_TAGS]
        taken = [tagger._lexicon.tag_ids[tag] for tag in path[position : position + 1]]
        tags = [tag for tag in dict.fromkeys([*ranked, *taken]) if shares[tag]]
        if isinstance(tagger, ContextualTagger) and isinstance(scorer, ContextScorer):
            if scorer.caseless and fold(word) in tagger._words.lexicon.form_ids:
                continue
            clues = _weighed_cues(tagger, scorer, position, word, tags)
        else:
            clues = list(_endings(tagger, word, tags))
        if tags:  # hand-written tables make no guess
            named = {tagger.tags[tag]: shares[tag] for tag in tags}
            yield Guess(position, words[position], named, clues, isinstance(scorer, ContextScorer))


def _weighed_cues(
    tagger: ContextualTagger, scorer: ContextScorer, position: int, word: str, tags: list[int]
) -> list[Clue]:
    """The cues that most set the tags apart, and the sum of the rest."""
    weights: dict[Wording, Floats] = {}
    for key, value, kind, size, tag in scorer.explain_guess(position)[1]:
        name = tagger.tags[tag] if tag >= 0 else None
        wording = _wording(Kind(kind), word, size, name, position == 0, not scorer.caseless)
        row = value * _weights(tagger._guessers[scorer.caseless], key, len(tagger.tags))[tags]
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
        Kind.LENGTH: (f"has length {size}{' or more' * (size == _LONGEST_LENGTH)}",),
        Kind.CAPITAL_AND_PLACE: (f"{capital}, {'first in' if first else 'inside'} the sentence",),
        Kind.OTHER_CASING: ("in another casing it can be {}",),
        Kind.STEM: (f'its stem "{{}}" {usually}', stem),
        Kind.STEM_AND_ENDING: (f'adds "{{}}" to a stem that {usually}', ending),
        Kind.FIRST_PART: (f'its first part "{{}}" {usually}', start),
        Kind.LAST_PART: (f'its last part "{{}}" {usually}', ending),
    }
    text, *parts = wordings[kind]
    return text, (*parts, *([] if tag is None else [tag]))


def _endings(tagger: MarkovTagger, word: str, tags: list[int]) -> Iterator[Clue]:
    """The suffix model's guess after each longer ending that it knows."""
    capital = word[:1].istitle()
    for size in range(len(word) + 1):
        ending = word[len(word) - size :]
        scorer = tagger._scorer(([(_UNSEEN_CAPITAL if capital else _UNSEEN_LETTER) + ending],))
        assert isinstance(scorer, TableScorer)
        shares, endings_used = scorer.explain_guess(0)
        values = tuple(shares[tag] for tag in tags)
        if size == 0:
            kind = "a rare word, " + ("capitalised" if capital else "not capitalised")
            yield Clue(kind if endings_used else "any word", (), values)
        elif endings_used > size:
            yield Clue('ends in "{}"', (ending,), values)
        else:
            return
