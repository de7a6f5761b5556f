"""The figures of an evaluation as rows of text, which the terminal and the page both show."""

from collections.abc import Mapping
from typing import NamedTuple

from hmmtag.evaluation.calibration import Calibration
from hmmtag.evaluation.confusions import Confusion
from hmmtag.evaluation.metrics import Evaluation
from hmmtag.evaluation.raw import RawEvaluation
from hmmtag.evaluation.scores import Scores
from hmmtag.evaluation.spans import Spans
from hmmtag.report.drawing.lettering import percent, shortened


class Rows(NamedTuple):
    headers: list[str]
    rows: list[list[str]]
    align: str


def tag_name(tag: str) -> str:
    return tag or "(no path)"


def accuracy_rows(result: Evaluation) -> Rows:
    classes = [
        ("All tokens", result.tokens, "accuracy"),
        ("Known words", result.known_tokens, "known_accuracy"),
        ("Unknown words", result.unknown_tokens, "unknown_accuracy"),
        ("Ambiguous words", result.ambiguous_tokens, "ambiguous_accuracy"),
        ("Whole sentences", result.sentences, "sentence_accuracy"),
    ]
    systems = [result, result.baseline] if result.baseline else [result]
    rows = [
        [label, f"{count:,}", *(percent(getattr(system, name)) for system in systems)]
        for label, count, name in classes
        if count is not None
    ]
    columns = 2 + len(systems)
    return Rows(["", "Count", "Accuracy", "Baseline"][:columns], rows, "<>>>"[:columns])


def accuracy_notes(result: Evaluation) -> list[str]:
    notes = []
    if result.baseline:
        notes.append("The baseline gives each word its most frequent tag in training.")
    if interval := result.accuracy_interval:
        low, high = map(percent, interval)
        notes.append(f"95% interval of the accuracy: {low} to {high}.")
    kappa = "n/a" if result.kappa is None else f"{result.kappa:.4f}"
    notes.append(f"Cohen's kappa: {kappa}. Macro F1: {percent(result.macro_f1)}.")
    return notes


def tag_rows(result: Evaluation) -> Rows:
    commonest_first = sorted(result.by_tag.items(), key=lambda item: -item[1].gold)
    return _score_rows("Tag", dict(commonest_first))


def span_rows(spans: Spans) -> Rows:
    typed = {kind: scores for kind, scores in spans.by_type.items() if kind}
    return _score_rows("Spans", {"All types": spans.overall, **typed})


def raw_rows(raw: RawEvaluation) -> Rows:
    return _score_rows("", {"Sentences": raw.sentences, "Words": raw.words, "Tags": raw.tags})


def named_rows(scores: Mapping[str, Scores]) -> Rows:
    return _score_rows("", dict(scores))


def confusion_row(confusion: Confusion, words: int) -> list[str]:
    commonest = list(confusion.words.items())[:words]
    return [
        confusion.gold,
        tag_name(confusion.predicted),
        f"{confusion.count:,}",
        percent(confusion.share, 1),
        ", ".join(f"{shortened(word, 30)} ({count:,})" for word, count in commonest),
    ]


def coverage_rows(calibration: Calibration) -> Rows:
    rows = [
        # Rounded down, so that the threshold as printed still keeps these tokens.
        [f"{int(row.threshold * 1e4) / 1e4:.4f}", percent(row.coverage), percent(row.accuracy)]
        for row in calibration.coverage
    ]
    return Rows(["Confidence from", "Coverage", "Accuracy"], rows, ">>>")


def _score_rows(heading: str, scores: Mapping[str, Scores]) -> Rows:
    rows = [
        [name, f"{s.gold:,}", f"{s.predicted:,}", *map(percent, (s.precision, s.recall, s.f1))]
        for name, s in scores.items()
    ]
    return Rows([heading, "Gold", "Predicted", "Precision", "Recall", "F1"], rows, "<>>>>>")
