"""The features behind the guesser's guess, in words."""

from collections.abc import Sequence

import numpy as np

from hmmtag.core.arrays import Floats
from hmmtag.core.tokens import fold
from hmmtag.models.contextual.features import LONGEST_LENGTH, Kind, Place, shape
from hmmtag.models.contextual.parameters import EmissionParameters
from hmmtag.models.contextual.word_list import WordList
from hmmtag.models.lemmas.clues import LemmaClues
from hmmtag.models.markov.trace import Feature

_FEATURES = 8

Wording = tuple[str, tuple[str, ...]]


def weighed_features(
    parameters: EmissionParameters,
    names: Sequence[str],
    word: str,
    place: Place,
    features: list[tuple[int, float, int, int, int]],
    tags: list[int],
) -> list[Feature]:
    """The features that most set the tags apart, and the sum of the rest."""
    is_handle = any(kind == Kind.HANDLE for _, _, kind, _, _ in features)
    guesser = parameters.cased if place <= Place.FIRST or is_handle else parameters.caseless
    weights: dict[Wording, Floats] = {}
    for key, value, kind, size, tag in features:
        if is_handle:
            wording: Wording = ("an @name", ())
        elif parameters.word_list and kind in (Kind.LISTED_SET, Kind.LISTED_CLASS):
            wording = _listing(parameters.word_list, Kind(kind), size)
        elif parameters.lemma_clues and kind >= Kind.HAS_LEMMA:
            wording = _lemma_clue(parameters.lemma_clues, Kind(kind), size)
        else:
            name = names[tag] if tag >= 0 else None
            wording = _wording(
                Kind(kind), word, size, name, place == Place.FIRST, place <= Place.FIRST
            )
        row = value * guesser.weights_of(key, len(names))[tags]
        weights[wording] = weights.get(wording, 0) + row
    if place == Place.LOWER_CASE and parameters.capitals and not is_handle:
        factors = parameters.capitals.lower_case_factors[tags]
        weights["no capital in the sentence", ()] = np.log(factors)
    ranked = sorted(
        (wording for wording, row in weights.items() if row.any()),
        key=lambda wording: -np.ptp(weights[wording]),
    )
    rows = [Feature(*wording, tuple(weights[wording].tolist())) for wording in ranked[:_FEATURES]]
    if rest := [weights[wording] for wording in ranked[_FEATURES:]]:
        rows.append(Feature("all other cues", (), tuple(np.sum(rest, axis=0).tolist())))
    return rows


def _listing(word_list: WordList, kind: Kind, number: int) -> Wording:
    if kind == Kind.LISTED_CLASS:
        return "the word list allows {}", (word_list.names[number],)
    if number < 0:
        return "not in the word list", ()
    return "the word list gives just {}", (" ".join(word_list.classes_of(number)),)


def _lemma_clue(clues: LemmaClues, kind: Kind, number: int) -> Wording:
    if kind == Kind.HAS_LEMMA:
        return "in the lemma list" if number else "not in the lemma list", ()
    if kind == Kind.LEMMA_EDIT:
        return "made from its listed lemma by {}", (clues.edit_in_words(number),)
    return "its listed lemma {}", (clues.names[number],)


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
        Kind.INFIX: ('holds "{}"', word[size : size + 3]),
        Kind.PREFIX: ('starts with "{}"', start),
        Kind.CASED_SUFFIX: (f'{capital} and ends in "{{}}"', ending),
        Kind.SHAPE: ('has the shape "{}"', shape(form, cased)),
        Kind.LENGTH: (f"has length {size}{' or more' * (size == LONGEST_LENGTH)}",),
        Kind.CAPITAL_AND_PLACE: (f"{capital}, {'first in' if first else 'inside'} the sentence",),
        Kind.OTHER_CASING: ("in another casing it can be {}",),
        Kind.STEM: (f'its stem "{{}}" {usually}', stem),
        Kind.STEM_AND_ENDING: (f'adds "{{}}" to a stem that {usually}', ending),
        Kind.FIRST_PART: (f'its first part "{{}}" {usually}', start),
        Kind.OWN_TAG: ("it was seen as {}",),
        Kind.USUAL_TAG: ("it is usually {}",),
        Kind.LAST_PART: (f'its last part "{{}}" {usually}', ending),
    }
    text, *parts = wordings[kind]
    return text, (*parts, *([] if tag is None else [tag]))
