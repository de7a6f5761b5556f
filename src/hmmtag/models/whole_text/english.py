"""What the shipped model knows of English grammar that its HMMs cannot learn from counts.

An HMM gives a word only the features that it was seen with, and "went" was not seen in every
person. And 's is "is" or "has" by a verb that may be several words away.
"""

import re
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.archive import ModelRecord
from hmmtag.core.arrays import Ids, Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels

# What an auxiliary's features are replaced by for the lemmatiser, by the words around it.
PERFECT, MODAL, QUESTION = "Aspect=Perf", "Mood=Cnd", "Mood=Int"
_SUBJECTS = [(number, person) for number in ("Sing", "Plur") for person in "123"]
_NUMBER_AND_PERSON = re.compile(r"Number=\w+\|Person=\d")


class EnglishGrammar:
    """As a part of a model, it has nothing to store but that it applies."""

    def store(self, record: ModelRecord) -> None:
        record.put_strings("language", ["en"])

    def agreeing_features(self, block: Block) -> Labels:
        """A finite verb takes the number and person of a pronoun subject beside it."""
        upos, xpos, feats = (block.columns[name] for name in ("upos", "xpos", "feats"))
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

    def lemma_features(self, block: Block) -> Labels:
        """The features, with `PERFECT` or `MODAL` for an auxiliary whose verb shows which it is,
        or `QUESTION` for one between a question word and its subject: "Where'd she go?" """
        upos, xpos, feats = (block.columns[name] for name in ("upos", "xpos", "feats"))
        _, after = _neighbours(block, _is(upos, "ADV|PART|PRON") & ~_is(xpos, "TO"))
        is_participle = _is(xpos, "VB[ND]") & ~_is(feats, ".*Voice=Pass.*")
        auxiliaries, ids = np.flatnonzero(_is(upos, "AUX")), feats.ids.copy()
        had_better = _is(xpos, "MD|VBD")[auxiliaries] & _is(xpos, "RBR")[auxiliaries + 1]
        ids[auxiliaries[_is(xpos, "VBP?")[after[auxiliaries]]]] = len(feats.names) + 1
        asks = _is(xpos, "WRB|WP")[auxiliaries - 1] & _is(xpos, "MD|VBD")[auxiliaries]
        asks &= _is(upos, "PRON|DET|PROPN|NOUN")[auxiliaries + 1]
        ids[auxiliaries[asks]] = len(feats.names) + 2
        ids[auxiliaries[is_participle[after[auxiliaries]] | had_better]] = len(feats.names)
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


def _is(column: Labels, pattern: str) -> NDArray[np.bool_]:
    """[words + 1] whether each word's label matches. The last, for -1, does not."""
    return np.append(_matches(column.names, pattern).take(column.ids), False)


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
