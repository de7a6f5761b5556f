"""The grounds of the suffix model's guess, in words."""

from hmmtag.models.markov.trace import Clue
from hmmtag.models.tabular.scorer import TableScorer


def endings(scorer: TableScorer, position: int, word: str, tags: list[int]) -> list[Clue]:
    """The guess after each longer ending that is known."""
    clues = []
    known = scorer.explain_guess(position)[1]  # the empty ending counts too
    for size in range(max(known, 1)):
        shares = scorer.explain_guess(position, size)[0]
        values = tuple(shares[tag] for tag in tags)
        if size:
            clues.append(Clue('ends in "{}"', (word[-size:],), values))
        else:
            kind = "a rare word, " + ("capitalised" if word[:1].istitle() else "not capitalised")
            clues.append(Clue(kind if known else "any word", (), values))
    return clues
