"""The counts behind a textbook model's probabilities."""

from hmmtag.models.markov.model import MarkovModel
from hmmtag.models.markov.trace import END, START, Factor, Tally


def tally_of(factor: Factor, model: MarkovModel, add_k: float) -> Tally | None:
    """None for a guess, and for a model that was not counted from tagged text."""
    lexicon, trigrams = model.lexicon, model.trigrams
    if trigrams is None or factor.kind == "score":
        return None
    if factor.kind == "emission":
        (tag,) = factor.given
        total = float(lexicon.tag_totals[lexicon.tag_ids[tag]])
        return Tally(factor, lexicon.tag_counts(factor.outcome).get(tag, 0), total, None)
    boundary = len(lexicon.tags)
    ids = {START: boundary, END: boundary, **lexicon.tag_ids}
    rows = trigrams.previous == ids[factor.given[-1]]
    if len(factor.given) > 1:
        rows &= trigrams.second_previous == ids[factor.given[0]]
    may_end = model.has_end_state and factor.given[-1] != START
    rows &= trigrams.tag < boundary + may_end
    together = float(trigrams.count[rows & (trigrams.tag == ids[factor.outcome])].sum())
    added = (add_k, boundary + may_end) if add_k else None
    return Tally(factor, together, float(trigrams.count[rows].sum()), added)
