"""An evaluation as one HTML page that needs no other file."""

import math
from typing import Any

from markupsafe import Markup

from hmmtag.evaluation.calibration import Calibration
from hmmtag.evaluation.confusions import most_confused, sample_mistakes
from hmmtag.evaluation.metrics import Evaluation, outcomes_of
from hmmtag.evaluation.raw import RawEvaluation
from hmmtag.report import evaluation_rows as figures
from hmmtag.report.drawing.curves import line_plot
from hmmtag.report.drawing.lettering import shortened
from hmmtag.report.drawing.markup import render_template

_MAP_TAGS = 50  # past this, a heat map is too large to read
_LISTED_CONFUSIONS = 15
_MISTAKES = 10  # for each pair of tags
_SHADES = 6


def evaluation_page(result: Evaluation, raw: RawEvaluation | None, system: str, gold: str) -> str:
    """`system` and `gold` name what was scored, and on what."""
    tags = list(dict.fromkeys([*most_confused(result.confusions), *result.by_tag]))
    mapped, mistakes = tags[:_MAP_TAGS], sample_mistakes(outcomes_of(result), _MISTAKES)
    most = result.confusions[0].count if result.confusions else 1
    errors: dict[tuple[str, str], dict[str, Any]] = {
        pair: {
            "id": f"errors-{rank}",
            "confusion": confusion,
            "shade": math.ceil(_SHADES * math.log1p(confusion.count) / math.log1p(most) - 1e-9),
            "mistakes": mistakes[pair],
        }
        for rank, confusion in enumerate(result.confusions)
        for pair in [(confusion.gold, confusion.predicted)]
        if rank < _LISTED_CONFUSIONS or (pair[0] in mapped and pair[1] in mapped)
    }
    return render_template(
        "evaluation.html.j2",
        system=system,
        gold=gold,
        result=result,
        raw=raw,
        figures=figures,
        shortened=shortened,
        tags=mapped,
        all_tags=len(tags),
        errors=errors,
        listed=list(errors.values())[:_LISTED_CONFUSIONS],
        shades=_SHADES,
        plots=_plots(result.calibration) if result.calibration else [],
    )


def _plots(calibration: Calibration) -> list[Markup]:
    bins = [(100 * bin.confidence, 100 * bin.accuracy) for bin in calibration.bins]
    lowest = 100 * calibration.bins[0].low
    kept = [(100 * row.coverage, 100 * row.accuracy) for row in calibration.coverage]
    drawings = [
        line_plot(
            {"measured": bins, "ideal": [(lowest, lowest), (100, 100)]},
            "Accuracy against confidence",
            "Confidence (%)",
            "Accuracy (%)",
        ),
        line_plot(
            {"accuracy": kept},
            "Accuracy against coverage",
            "Tokens kept, the surest first (%)",
            "Accuracy (%)",
        ),
    ]
    return list(map(Markup, drawings))
