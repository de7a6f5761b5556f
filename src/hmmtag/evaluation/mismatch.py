"""Telling the user that two tagsets differ, and which option would make them agree."""

from collections import Counter
from collections.abc import Collection, Sequence

from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, notice
from hmmtag.evaluation.metrics import Evaluation, Mismatch, mismatch_of
from hmmtag.io.formats.conllu import FIELDS, UPOS, XPOS, word_cells
from hmmtag.io.tagsets import TAGSETS, find_tag

_FITS = 0.9  # of tokens, for a tagset or a column to be the one meant
_SAMPLE_SENTENCES = 200
_SHIPPED = {"penn": "en-penn", "universal": "en-upos"}


def report_mismatch(
    result: Evaluation, gold: Sequence[Sentence], source: str, has_model: bool
) -> None:
    """An error where a score would mean nothing, and otherwise a warning."""
    if not (mismatch := mismatch_of(result)):
        return
    message = f"{mismatch} {_advice(mismatch, gold, has_model)}"
    if mismatch.is_hopeless:
        raise DataError(message, source)
    notice(f"{source}: {message}")


def _advice(mismatch: Mismatch, gold: Sequence[Sentence], has_model: bool) -> str:
    wanted, given = _tagset_of(mismatch.gold), _tagset_of(mismatch.predicted)
    steps = []
    if has_model and (column := _fitting_column(gold, mismatch.tagset)):
        steps.append(f"--column {column}")
    if wanted != given:
        if has_model and wanted in _SHIPPED:
            steps.append(f"-m {_SHIPPED[wanted]}")
        if wanted and given and "universal" in (wanted, given):
            steps.append(f"--map-tags {given if wanted == 'universal' else wanted}-upos")
        elif has_model and wanted == "brown":
            steps.append("-m en-upos --map-tags brown-upos")
    elif wanted == "brown":
        steps.append("--map-tags brown-base")
    if steps:
        return f"Use {' or '.join(steps)}."
    return "Choose the tags with --column, or rename them with --map-tags FILE."


def _tagset_of(counts: Counter[str]) -> str | None:
    found = {name: sum(counts[tag] for tag in counts if find_tag(name, tag)) for name in TAGSETS}
    best = max(found, key=found.__getitem__)
    return best if found[best] > _FITS * counts.total() else None


def _fitting_column(gold: Sequence[Sentence], tagset: Collection[str]) -> str | None:
    rows = [cells for sentence in gold[:_SAMPLE_SENTENCES] for cells in word_cells(sentence)]
    for field in (UPOS, XPOS):
        if sum(cells[field] in tagset for cells in rows) > _FITS * len(rows):
            return FIELDS[field]
    return None
