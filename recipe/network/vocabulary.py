"""Which features get a row of the network's table."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.block import Block
from hmmtag.core.spelling import Spelling
from hmmtag.models.network.features import Feature, feature_keys

SPELLING = Spelling(directed_quotes=False)  # as the shipped models have it
_FEWEST_USES = 3  # of a word or a form
_FEWEST_FORMS = 6  # with an ending, a beginning or a shape; unless it is common
_COMMON = 20


def keys_of(forms: Iterable[str]) -> NDArray[np.uint32]:
    """[forms, features]"""
    return feature_keys(Block(([form] for form in forms), SPELLING))


class Vocabulary:
    """Row 0 stands for a feature that has none."""

    def __init__(
        self,
        counts: Counter[str],
        pieces: Sequence[str],
        listed: Mapping[str, Mapping[str, int]],
    ) -> None:
        """`pieces` are the words that a pretrained model knows, and `listed` has a word list's
        classes of each form, each with its number of senses."""
        keys, uses = keys_of(counts), np.array([*counts.values()])
        own = keys_of(pieces)
        self.piece_keys = np.where(own[:, Feature.FORM], own[:, Feature.FORM], own[:, Feature.WORD])
        kept = [self.piece_keys]
        for feature in range(Feature.FEATURES):
            distinct, of_form = np.unique(keys[:, feature], return_inverse=True)
            totals = np.bincount(of_form, uses)
            if feature in (Feature.WORD, Feature.FORM):
                kept.append(distinct[totals >= _FEWEST_USES])
            elif feature != Feature.LISTED:
                kept.append(distinct[(np.bincount(of_form) >= _FEWEST_FORMS) | (totals >= _COMMON)])
        distinct = np.setdiff1d(np.concatenate(kept), [0])
        row_of_key = {key: row for row, key in enumerate(distinct.tolist(), 1)}

        # Listed words with the same classes share a row.
        classes: dict[int, set[tuple[str, int]]] = {}
        for key, own in zip(
            keys_of(listed)[:, Feature.LISTED].tolist(), listed.values(), strict=True
        ):
            classes.setdefault(key, set()).update(
                (name, min(senses.bit_length(), 4)) for name, senses in own.items()
            )
        sets = sorted({tuple(sorted(own)) for own in classes.values()})
        self.first_listed_row = len(row_of_key) + 1
        self.row_count = self.first_listed_row + len(sets)
        row_of_set = {own: row for row, own in enumerate(sets, self.first_listed_row)}
        row_of_key |= {key: row_of_set[tuple(sorted(own))] for key, own in classes.items()}
        self.keys = np.array(sorted(row_of_key), np.uint32)
        self.row_of_key = np.array([*map(row_of_key.get, self.keys.tolist())], np.intc)

        # [sets, parts] a set is made of its classes, alone and with their senses.
        parts = sorted({part for own in sets for name, n in own for part in ((name, 0), (name, n))})
        self.parts_of_set = np.array(
            [
                [any(part in ((name, 0), (name, n)) for name, n in own) for part in parts]
                for own in sets
            ]
        )

    def rows_of(self, keys: NDArray[np.uint32]) -> NDArray[np.intc]:
        at = self.keys.searchsorted(keys) % len(self.keys)
        return np.where(self.keys[at] == keys, self.row_of_key[at], 0)
