"""Shares, and precision, recall and F1. A share of nothing is None, never an error."""

from dataclasses import dataclass


def share(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None


@dataclass(frozen=True)
class Scores:
    """How many items the gold standard has, how many were predicted, and how many are in both."""

    gold: int
    predicted: int
    correct: int

    @property
    def precision(self) -> float | None:
        return share(self.correct, self.predicted)

    @property
    def recall(self) -> float | None:
        return share(self.correct, self.gold)

    @property
    def f1(self) -> float | None:
        return share(2 * self.correct, self.gold + self.predicted)

    def to_dict(self) -> dict[str, float | None]:
        return {"precision": self.precision, "recall": self.recall, "f1": self.f1, **vars(self)}
