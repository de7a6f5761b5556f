"""Noticing that gold and predicted tags come from different tagsets."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import chain

from hmmtag.errors import shown
from hmmtag.evaluation.outcomes import NO_TAG, Rows

# A model trained on little text lacks some rare tags. Past this share of tokens, we say so.
_TOLERATED = 0.1


@dataclass(frozen=True)
class Mismatch:
    gold: Counter[str]
    predicted: Counter[str]
    tagset: Collection[str]  # all the tags that could have been predicted

    @property
    def missing(self) -> float:
        """The share of tokens whose gold tag could not have been predicted."""
        return _share_outside(self.gold, self.tagset)

    @property
    def is_hopeless(self) -> bool:
        """Mostly foreign both ways, which a small model of the right tagset is not."""
        return min(self.missing, _share_outside(self.predicted, self.gold)) > 0.5

    def __str__(self) -> str:
        lacked = _commonest(self.gold, self.tagset)
        given = _commonest(self.predicted, self.gold)
        return (
            f"the tagsets {'barely overlap' if self.is_hopeless else 'differ'}: "
            f"{self.missing:.0%} of tokens have a gold tag that the tagger lacks ({lacked})"
            + (f", and it gives {given}." if given else ".")
        )


def find_mismatch(gold: Rows, predicted: Rows, tagset: Iterable[str] = ()) -> Mismatch | None:
    """`tagset` has any further tags that could have been predicted."""
    wanted, given = (Counter(chain.from_iterable(side)) for side in (gold, predicted))
    del given[NO_TAG]
    mismatch = Mismatch(wanted, given, {*given, *tagset})
    return mismatch if mismatch.missing > _TOLERATED else None


def _share_outside(counts: Counter[str], tagset: Collection[str]) -> float:
    return sum(count for tag, count in counts.items() if tag not in tagset) / (counts.total() or 1)


def _commonest(counts: Counter[str], excluded: Collection[str]) -> str:
    return ", ".join([shown(tag) for tag, _ in counts.most_common() if tag not in excluded][:3])
