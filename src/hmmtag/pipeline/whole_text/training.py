"""From treebanks to a whole-text model."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np

from hmmtag.core.arrays import Ints, SparseRows, group
from hmmtag.core.classifier import EPOCHS
from hmmtag.errors import notice
from hmmtag.models.contextual.features import RARE
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.pipeline.whole_text.clitics import unseen_clitics
from hmmtag.pipeline.whole_text.columns import ColumnModel, ColumnTagger
from hmmtag.pipeline.whole_text.parts import Learner
from hmmtag.pipeline.whole_text.stages import Lazy, further_stages
from hmmtag.pipeline.whole_text.treebank import Example, Row, Treebank
from hmmtag.pipeline.whole_text.trials import can_teach, helpers
from hmmtag.types import Progress

Uses = list[tuple[Treebank, list[str]]]  # each other treebank, and the parts that learned from it


def train_on_treebanks(
    learner: Learner,
    others: Sequence[Treebank] = (),
    weighted: Sequence[Treebank] = (),
    progress: Progress | None = None,
) -> tuple[Pipeline, Uses]:
    """The `others` teach the parts that they do no harm. The `weighted` teach all that they can."""
    report = progress or (lambda stage, done, total: None)
    main, chosen, epochs = learner.main, helpers(learner, others, report), count(1)
    if learner.lemma_list is not None and "lemmas" not in chosen:
        notice(
            f"{main.name} has no lemmas to learn from, so the model will give none. "
            "The lemma list only helps it to guess tags."
        )
    uses = [(other, [part for part in chosen if other in chosen[part]]) for other in others]
    made_up = Treebank("", _missing_marks(main) + unseen_clitics(main))
    chosen.setdefault("tags", [])
    treebanks = {
        part: [
            main,
            *(other.in_the_manner_of(main) for other in kept),
            *(own for own in weighted if can_teach(own, part)),
            *[made_up] * bool(made_up.sentences),
        ]
        for part, kept in chosen.items()
    }
    tokeniser, expander = learner.tokeniser(
        treebanks["tokeniser"], lambda: report("Learning to tokenise", next(epochs), EPOCHS)
    )
    rows = _analyses(treebanks)
    models: list[ContextualModel | None] = []
    for part, column in (("tags", "upos"), ("xpos", "xpos"), ("features", "morph")):
        report("Training the taggers", len(models), 3)
        own = treebanks.get(part)
        models.append(learner.tagger(_covering(own, rows, column), column) if own else None)
    report("Training the taggers", 3, 3)
    upos, xpos, feats = models
    assert upos is not None
    lemmatiser = Lazy.of(learner.lemmatiser(treebanks["lemmas"])) if "lemmas" in chosen else None
    stages = further_stages(upos.lexicon, *columns_of(rows, upos, xpos, feats), lemmatiser)
    parts = {"tokeniser": tokeniser, "expander": expander, "further_stages": stages}
    return Pipeline.of(upos, column="upos", **parts), uses


def use_in_words(treebank: Treebank, parts: list[str]) -> str:
    if not parts:
        return f"{treebank.name} was left out: no part did as well with it on held-out sentences"
    return f"{treebank.name} taught these parts: {', '.join(parts)}"


def _missing_marks(main: Treebank) -> list[Example]:
    """People type punctuation and symbols, so a model needs their tags even if its treebank,
    like the Gothic one, has none. They are repeated, as rare words teach the guesser."""
    tags = {row.upos for row in main.words()}
    marks = Row(".", "PUNCT", "_", "_", "_"), Row("§", "SYM", "_", "_", "_")
    missing = [row for row in marks if row.upos not in tags and {"NOUN", "VERB"} <= tags]
    return [Example([row] * (RARE + 1)) for row in missing]


def _analyses(treebanks: dict[str, list[Treebank]]) -> list[Row]:
    """A word for each combination of tags that the model may give. Where a treebank does not teach
    a column, its words get the main one's usual value for their upos."""
    usual = {row.upos: row for row, _ in Counter(treebanks["tags"][0].words()).most_common()[::-1]}
    tags = {row.upos for own in treebanks["tags"] for row in own.words()}
    names = {part: [own.name for own in treebanks.get(part, ())] for part in ("xpos", "features")}
    rows = {}
    for own in (own for part in ("tags", *names) for own in treebanks.get(part, ())):
        for row in dict.fromkeys(own.words()):
            other = usual.get(row.upos, row._replace(xpos="_", feats="_"))
            xpos = (row if own.name in names["xpos"] else other).xpos
            feats = (row if own.name in names["features"] else other).feats
            rows[row.upos, xpos, feats] = row._replace(xpos=xpos, feats=feats)
    return [row for row in rows.values() if row.upos in tags]


def _covering(treebanks: list[Treebank], rows: list[Row], column: str) -> list[Treebank]:
    """The treebanks, and a word for each tag of `rows` that they lack."""
    known = {getattr(row, column) for own in treebanks for row in set(own.words())}
    missing = [Example([row]) for row in rows if getattr(row, column) not in known]
    return [*treebanks, Treebank("", missing)] if missing else treebanks


def columns_of(
    rows: Iterable[Row],
    upos: ContextualModel,
    xpos: ColumnModel | None,
    feats: ColumnModel | None,
) -> tuple[Lazy[ColumnTagger] | None, Lazy[ColumnTagger] | None]:
    """The xpos and feats columns, each limited to the tags that `rows` show together."""
    seen = list({row._replace(form="", lemma="") for row in rows})

    def ids(model: ColumnModel, column: str) -> Ints:
        return np.array([model.lexicon.tag_ids[getattr(row, column)] for row in seen], np.int64)

    def limited(model: ColumnModel, column: str, given: ColumnModel | None) -> ColumnTagger:
        """`given` is the model of xpos, if that is decided before this column."""
        width = len(given.lexicon.tags) + 1 if given else 1
        first = ids(upos, "upos") * width
        sets = [first + width - 1, first + ids(given, "xpos")] if given else [first]
        row, tag = group(np.concatenate(sets), np.tile(ids(model, column), len(sets))).keys
        return ColumnTagger(model, SparseRows.of(row, tag, len(upos.lexicon.tags) * width))

    return (
        Lazy.of(limited(xpos, "xpos", None)) if xpos else None,
        Lazy.of(limited(feats, "morph", xpos)) if feats else None,
    )
