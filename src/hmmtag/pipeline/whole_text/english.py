"""What the shipped model knows of English grammar that counts cannot teach.

Whether 's is "is" or "has" depends on a verb that may be several words away. And in copies of `en`
that were saved without a network, an HMM gives a word only the features that it was seen with,
though "went" was not seen in every person.
"""

import re
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ids, Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels

# What an auxiliary's features are replaced by for the lemmatiser, by the words around it.
PERFECT, MODAL, QUESTION = "Aspect=Perf", "Mood=Cnd", "Mood=Int"
_SUBJECTS = [(number, person) for number in ("Sing", "Plur") for person in "123"]
_NUMBER_AND_PERSON = re.compile(r"Number=\w+\|Person=\d")


def agreeing_features(block: Block, feats: Labels) -> Labels:
    """A finite verb takes the number and person of a pronoun subject beside it."""
    upos, xpos = block.columns["upos"], block.columns["xpos"]
    names, agreeing, subject_of_name = _agreement_table(feats.names)
    subject = np.where(_is(xpos, "PRP"), np.append(subject_of_name[feats.ids], -1), -1)
    before, after = _neighbours(block, _is(upos, "ADV|PART") & ~_is(xpos, "W.*|TO|POS"))
    is_finite, sentence = _is(xpos, "VB[DPZ]|MD"), block.sentence_of_word
    verbs = np.flatnonzero(_is(xpos, "VB[DP]"))  # VBZ is always in the third person singular
    left, right = subject[before[verbs]], subject[after[verbs]]
    # "Tom and I went" is plural, unless a verb before shows that "and" joins clauses.
    finite_so_far = np.append(0, np.cumsum(is_finite))
    is_first = finite_so_far[verbs] == finite_so_far[block.first_words[sentence[verbs]]]
    conjunction = before[before[verbs]]
    is_joined = _is(upos, "CCONJ")[conjunction] & (before[conjunction] >= 0) & is_first
    left = np.where(is_joined & (left >= 0), left % 3 + _SUBJECTS.index(("Plur", "1")), left)
    # "Were you there?", but not "The facts were I left".
    asks = _is(upos, "AUX")[verbs] & ~is_finite[after[after[verbs]]]
    chosen = np.where(left >= 0, left, np.where(asks, right, -1))
    ids = feats.ids.copy()
    ids[verbs] = agreeing[ids[verbs], chosen]
    return Labels(ids, names)


def lemma_features(block: Block) -> Labels:
    """The features, with `PERFECT` or `MODAL` for an auxiliary whose verb shows which it is,
    or `QUESTION` for one between a question word and its subject: "Where'd she go?" """
    upos, xpos, feats = (block.columns[name] for name in ("upos", "xpos", "feats"))
    auxiliaries, ids = np.flatnonzero(_is(upos, "AUX")), feats.ids.copy()
    before, after = auxiliaries - 1, auxiliaries + 1
    # Each one's verb: the next word of its sentence that is no adverb or subject, or -1.
    kept = np.flatnonzero(~_is(upos, "ADV|PART|PRON") | _is(xpos, "TO"))
    verbs, starts = kept[kept.searchsorted(after)], block.first_words
    verbs[verbs >= starts[starts.searchsorted(auxiliaries, "right")]] = -1

    is_past = _is(xpos, "MD|VBD", auxiliaries)
    asks = is_past & _is(xpos, "WRB|WP", before) & _is(upos, "PRON|DET|PROPN|NOUN", after)
    is_perfect = _is(xpos, "VB[ND]", verbs) & ~_is(feats, ".*Voice=Pass.*", verbs)
    is_perfect |= is_past & _is(xpos, "RBR", after)  # "had better"
    ids[auxiliaries[_is(xpos, "VBP?", verbs)]] = len(feats.names) + 1
    ids[auxiliaries[asks]] = len(feats.names) + 2
    ids[auxiliaries[is_perfect]] = len(feats.names)
    return Labels(ids, (*feats.names, PERFECT, MODAL, QUESTION))


def _neighbours(block: Block, is_skipped: NDArray[np.bool_]) -> tuple[Ints, Ints]:
    """[words + 1] the nearest word of the sentence before each, and after it, that is not skipped.

    -1 stands for none, and has none itself.
    """
    is_kept, sentence = ~is_skipped[:-1], block.sentence_of_word
    kept, kept_so_far = np.append(np.flatnonzero(is_kept), -1), np.cumsum(is_kept)
    before, after = (
        np.append(np.where(sentence[nearest] == sentence, nearest, -1), -1)
        for nearest in (kept[kept_so_far - 1 - is_kept], kept[kept_so_far])
    )
    return before, after


def _is(column: Labels, pattern: str, words: Ints | None = None) -> NDArray[np.bool_]:
    """Whether the label of each of those words matches; a place beyond the block does not. Without
    `words`, it is [words + 1], and the last stands for -1."""
    matches = _matches(column.names, pattern)
    if words is None:
        return np.append(matches.take(column.ids), False)
    is_inside = (words >= 0) & (words < len(column))
    return is_inside & matches[column.ids.take(words, mode="clip")]


@cache
def _matches(names: tuple[str, ...], pattern: str) -> NDArray[np.bool_]:
    return np.array([bool(re.fullmatch(pattern, name)) for name in names])


@cache
def _agreement_table(names: tuple[str, ...]) -> tuple[tuple[str, ...], Ids, Ints]:
    """More names; [names, subjects + 1] what each becomes with a subject, or with none; and
    [names] which subject each is, or -1."""
    changed = Labels.of(
        [*names]
        + [
            _NUMBER_AND_PERSON.sub(f"Number={number}|Person={person}", name)
            for number, person in _SUBJECTS
            for name in names
        ]
    )
    table = np.roll(changed.ids.reshape(-1, len(names)).T, -1, axis=1)
    return changed.names, table, np.array([*map(_subject, names)])


def _subject(features: str) -> int:
    values = dict(feature.partition("=")[::2] for feature in features.split("|"))
    subject = values.get("Number", "Sing"), values.get("Person")  # as EWT has it for "you"
    return _SUBJECTS.index(subject) if values.get("Case") == "Nom" and subject in _SUBJECTS else -1
