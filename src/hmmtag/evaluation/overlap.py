"""Noticing that gold and predicted tags come from different tagsets."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from hmmtag.corpus.sentence import shown
from hmmtag.evaluation.outcomes import NO_TAG, Outcomes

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


def find_mismatch(outcomes: Outcomes, tagset: Collection[str]) -> Mismatch | None:
    scores = outcomes.scores_by_tag()
    gold = +Counter({tag: scores[tag].gold for tag in scores})
    predicted = +Counter({tag: scores[tag].predicted for tag in scores if tag != NO_TAG})
    mismatch = Mismatch(gold, predicted, frozenset(tagset))
    return mismatch if mismatch.missing > _TOLERATED else None


def _share_outside(counts: Counter[str], tagset: Collection[str]) -> float:
    return sum(count for tag, count in counts.items() if tag not in tagset) / (counts.total() or 1)


def _commonest(counts: Counter[str], excluded: Collection[str]) -> str:
    return ", ".join([shown(tag) for tag, _ in counts.most_common() if tag not in excluded][:3])
