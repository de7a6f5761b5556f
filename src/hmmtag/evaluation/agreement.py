"""Scoring tags that were given elsewhere: by another tool, or by a second annotator."""

from collections.abc import Sequence
from itertools import islice

from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, shown
from hmmtag.evaluation.metrics import Evaluation
from hmmtag.io.mapping import TagMapping

_ADVICE = "Both files must hold the same tokens in the same order."


def score_predicted(
    gold: Sequence[Sentence], predicted: Sequence[Sentence], mapping: TagMapping | None
) -> Evaluation:
    """Neither may be empty. The tokens must agree; the sentence breaks are the gold file's.

    `mapping` is for the predicted tags, if they need it.
    """
    _check_same_tokens(gold, predicted)
    given = [tag for sentence in predicted for tag in sentence.tags or ()]
    tags = iter(given)
    return Evaluation(
        [sentence.words for sentence in gold],
        [sentence.tags or () for sentence in gold],
        [list(islice(tags, len(sentence.words))) for sentence in gold],
        renaming=mapping.renaming(sorted(set(given))) if mapping else None,
    )


def _check_same_tokens(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> None:
    wanted, found = ([word for each in side for word in each.words] for side in (gold, predicted))
    if wanted == found:
        return
    shared = min(len(wanted), len(found))
    token = next((at for at in range(shared) if wanted[at] != found[at]), shared)
    if token == len(wanted):
        cause = f"{shown(found[token])} comes after the last gold token."
    else:
        source, line = _place(gold, token)
        here = "the file ends" if token == len(found) else f"found {shown(found[token])}"
        cause = f"{here} where {source}, line {line} has {shown(wanted[token])}."
    raise DataError(f"{cause} {_ADVICE}", *_place(predicted, min(token, len(found) - 1)))


def _place(sentences: Sequence[Sentence], token: int) -> tuple[str, int]:
    for sentence in sentences:
        if token < len(sentence.words):
            break
        token -= len(sentence.words)
    return sentence.source, sentence.line_of(token)
