"""All that is measured against a corpus that was read from files."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.sentence import Sentence
from hmmtag.evaluation.conll2018 import score_whole_text
from hmmtag.evaluation.metrics import Evaluation, score_predicted, score_tagger
from hmmtag.evaluation.mismatch import report_mismatch
from hmmtag.evaluation.raw import RawEvaluation, evaluate_raw
from hmmtag.evaluation.scores import Scores
from hmmtag.io.tagsets import TagMapping
from hmmtag.jobs.inputs import Inputs


class Measures(NamedTuple):
    on_gold_words: Evaluation
    from_text: RawEvaluation | None = None
    shared_task: dict[str, Scores] | None = None  # for a whole-text model, on a treebank

    def to_dict(self) -> dict[str, Any]:
        figures = self.on_gold_words.to_dict()
        if self.from_text:
            figures["raw"] = self.from_text.to_dict()
        if self.shared_task:
            figures["conll2018"] = {name: own.to_dict() for name, own in self.shared_task.items()}
        return figures


def measure_tagger(
    tagger: Tagger, gold: Sequence[Sentence], inputs: Inputs, mapping: TagMapping | None, raw: bool
) -> Measures:
    """`gold` was read from `inputs`, and its tags were renamed by `mapping`."""
    renaming = mapping.renaming(tagger.tags) if mapping else None
    words, tags = [each.words for each in gold], [each.tags or () for each in gold]
    result = score_tagger(tagger, words, tags, renaming)
    report_mismatch(result, gold, str(inputs), has_model=True)
    is_upos = mapping is None and inputs.column in (None, "upos")
    is_whole = is_upos and pipeline_of(tagger).further_columns and all(each.rows for each in gold)
    return Measures(
        result,
        evaluate_raw(tagger, gold, renaming) if raw else None,
        score_whole_text(tagger, gold, raw) if is_whole else None,
    )


def measure_tags(
    predicted: Sequence[Sentence], gold: Sequence[Sentence], source: str, mapping: TagMapping | None
) -> Measures:
    result = score_predicted(gold, predicted, mapping)
    report_mismatch(result, gold, source, has_model=False)
    return Measures(result)
