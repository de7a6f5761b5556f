"""Adapting a pipeline to corrections, if its method can be."""

from hmmtag.core import checks
from hmmtag.core.limits import HEAVIEST, LIGHTEST
from hmmtag.errors import HmmtagError
from hmmtag.models.markov.model import MarkovModel
from hmmtag.pipeline.adapting import adapt_hmm
from hmmtag.pipeline.corrections import Corrections
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.pipeline.whole_text.adapting import adapt_whole_text


def adapted(old: Pipeline, fixes: Corrections, weight: float) -> Pipeline:
    weight = checks.number("weight", weight, LIGHTEST, HEAVIEST)
    if not (isinstance(old.model, MarkovModel) and old.model.can_adapt):
        raise HmmtagError(
            f"a model of the {old.method} method cannot be adapted. Train it again with the "
            "corrections added, or adapt one of the method hmm, tnt, trigram or bigram."
        )
    if old.model.sees_past_emphasis:
        fixes = fixes.with_marks_apart()
    return (adapt_whole_text if old.further_stages else adapt_hmm)(old, fixes, weight)
