"""Names and chunks that are marked with BIO tags, scored as wholes."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from hmmtag.core.arrays import Ints
from hmmtag.evaluation.outcomes import NO_TAG, Outcomes
from hmmtag.evaluation.scores import Scores

# Begin, inside, end (or last), and single (or unit), each with or without a type.
_INSIDE_A_SPAN = re.compile(r"[BIELSU](?:[-_].+)?", re.DOTALL)


@dataclass(frozen=True)
class Spans:
    """A span is right only if its first word, last word and type all are."""

    overall: Scores
    by_type: dict[str, Scores]


def score_spans(outcomes: Outcomes) -> Spans | None:
    """None unless the tags are BIO tags, or their variants IOB1, BIOES and BILOU."""
    marks = [tag for tag in outcomes.tags if tag not in ("O", NO_TAG)]
    begins = any(tag[0] == "B" or tag[2:] for tag in marks)
    if not (begins and all(map(_INSIDE_A_SPAN.fullmatch, marks))):
        return None
    gold, predicted = _spans(outcomes, outcomes.gold), _spans(outcomes, outcomes.predicted)
    sides = (gold, predicted, gold & predicted)
    counts = [Counter(kind for _, _, kind in side) for side in sides]
    kinds = sorted(counts[0] | counts[1])
    by_type = {kind: Scores(*(count[kind] for count in counts)) for kind in kinds}
    return Spans(Scores(*map(len, sides)), by_type)


def _spans(outcomes: Outcomes, ids: Ints) -> set[tuple[int, int, str]]:
    """(first token, last token, type). As in conlleval, an I with nothing to continue begins."""
    mark = np.array([tag[:1] or "O" for tag in outcomes.tags])
    kinds = [tag[2:] for tag in outcomes.tags]
    kind = np.unique(kinds, return_inverse=True)[1][ids]
    continues = np.isin(mark, [*"IEL"])[ids] & np.roll(np.isin(mark, [*"BI"])[ids], 1)
    continues &= kind == np.roll(kind, 1)
    continues[outcomes.starts] = False
    inside = (mark != "O")[ids]
    firsts = np.flatnonzero(inside & ~continues)
    lasts = np.flatnonzero(inside & ~np.roll(continues, -1))
    found = zip(firsts.tolist(), lasts.tolist(), ids[firsts].tolist(), strict=True)
    return {(first, last, kinds[tag]) for first, last, tag in found}
