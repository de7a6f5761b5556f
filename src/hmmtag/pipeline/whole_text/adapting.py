"""Adapting a whole-text model: its columns of tags, the tags that go together, and its lemmas."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from hmmtag.core.block import Block
from hmmtag.errors import listed
from hmmtag.models.markov.additions import Additions
from hmmtag.models.pins import Pins
from hmmtag.pipeline.adapting import completed, decode_within, emphasised, enforce
from hmmtag.pipeline.corrections import Cells, Corrections
from hmmtag.pipeline.pipeline import Pipeline, Request
from hmmtag.pipeline.whole_text.columns import ColumnModel
from hmmtag.pipeline.whole_text.combinations import FEATS, UPOS, XPOS, Combinations, Tags, label_of
from hmmtag.pipeline.whole_text.stages import (
    Feats,
    Lazy,
    Lemmas,
    Xpos,
    column_taggers,
    further_stages,
)
from hmmtag.pipeline.whole_text.training import columns_of
from hmmtag.pipeline.whole_text.treebank import Row

_COLUMNS = ("upos", "xpos", "feats")
# Someone who has corrected this many features for each cell that looks stale has read them all, so
# the odd cells are taken as meant.
_FEATURE_EDITS_PER_STALE_CELL = 20


def adapt_whole_text(old: Pipeline, fixes: Corrections, weight: float) -> Pipeline:
    xpos, feats = map(column_taggers(old.stages).get, ("xpos", "feats"))
    models: list[Any] = [old.model, xpos and xpos.model, feats and feats.model]
    combinations = Combinations(old.model.lexicon, xpos, feats)
    tagged = old.run_on_words(fixes.sentences).columns
    predicted = {name: tagged[name].tolist() for name in old.further_columns}
    own_tags = _rows(predicted, len(fixes.words))
    given, lemmas = _given(old.further_columns, models, fixes)
    _drop_stale(given, lemmas, own_tags, predicted.get("lemma"), fixes, combinations)
    filled = _filled(given, fixes, models, combinations)
    wanted = [_wanted(given, filled, own_tags, column) for column in range(len(_COLUMNS))]
    added: dict[int, Additions] = {}
    for column, model in enumerate(models):
        if model:
            labels, own = ([label_of(tags, column) for tags in rows] for rows in (filled, own_tags))
            weights = emphasised(model.lexicon, fixes, wanted[column], own, weight)
            added[column] = Additions.of(model.lexicon, fixes.sentences, labels, weights)
            models[column] = model.adapted(added[column]) if weights.any() else model

    learned = {tags for tags, upos in zip(filled, wanted[UPOS], strict=True) if upos}
    rows = (Row._make(("", *tags, "")) for tags in combinations.known | learned)
    lemma_stage, upos = old.stage(Lemmas), models[UPOS].lexicon
    lemmatiser = lemma_stage.lemmatiser if lemma_stage else None
    is_english = bool(lemma_stage and lemma_stage.is_english)
    stages = further_stages(upos, *columns_of(rows, *models), lemmatiser, is_english)
    new = completed(old, models[UPOS], fixes, added[UPOS], wanted[UPOS])
    new, block = replace(new, further_stages=stages), Block(fixes.sentences, upos.spelling)
    for column, before in ((XPOS, xpos), (FEATS, feats)):
        if before:
            decode = partial(_decode, new, column, block)
            pins = enforce(before.pins, added[column], block, fixes, wanted[column], decode)
            new = _pinned(new, column, pins)
    return _with_lemmas(new, block, lemmas) if any(lemmas) else new


def _with_lemmas(pipeline: Pipeline, block: Block, lemmas: Cells) -> Pipeline:
    """Each is learned for the tags that its word now gets."""
    stage = pipeline.stage(Lemmas)
    assert stage is not None
    tags = stage.tags_of(pipeline.run(block, Request(stage.reads)))
    upos, xpos, feats = (own.tolist() if own else ["_"] * block.word_count for own in tags)
    analyses = zip(block.forms.tolist(), upos, xpos, feats, strict=True)
    pairs = ((own, lemma) for own, lemma in zip(analyses, lemmas, strict=True) if lemma)
    corrected = Lazy.of(stage.lemmatiser.get().corrected(pairs))
    return pipeline.with_stage(replace(stage, lemmatiser=corrected))


def _rows(columns: Mapping[str, Sequence[str | None]], count: int) -> list[Tags]:
    return [*zip(*(columns.get(name, [None] * count) for name in _COLUMNS), strict=True)]


def _given(known: Sequence[str], models: list[Any], fixes: Corrections) -> tuple[list[Tags], Cells]:
    """Each word's tags and its lemma, in the columns that the model has."""
    named, count = fixes.named_columns(), len(fixes.words)
    columns = {name: named[name] for name in known if name in named}
    fixes.require_any([cell for own in columns.values() for cell in own], known)
    # Features are _ where a model has none, so that value is nothing to tell of.
    if unused := [name for name in named if name not in columns and {*named[name]} - {"_", None}]:
        fixes.notice(f"left out {listed(unused)}, as the model has no such column")
    fixes.check_tagset(columns.get("upos", []), models[UPOS].lexicon.tags)
    if "xpos" in columns:
        fixes.check_tagset(columns["xpos"], models[XPOS].lexicon.tags)
    return _rows(columns, count), columns.get("lemma", [None] * count)


def _drop_stale(
    given: list[Tags],
    lemmas: Cells,
    own_tags: list[Tags],
    own_lemmas: Cells | None,
    fixes: Corrections,
    combinations: Combinations,
) -> None:
    """Blank what was left as the model gave it, and no longer suits a corrected tag."""
    edited = [at for at, tags in enumerate(given) if tags != own_tags[at]]
    fresh = {at: combinations.without_stale(given[at], own_tags[at]) for at in edited}
    stale = [at for at in edited if fresh[at] != given[at]]
    feature_edits = sum(given[at][FEATS] not in (None, own_tags[at][FEATS]) for at in edited)
    if _FEATURE_EDITS_PER_STALE_CELL * len(stale) <= feature_edits:
        return
    for at in stale:
        given[at] = fresh[at]
        if own_lemmas and lemmas[at] == own_lemmas[at]:
            lemmas[at] = None
    fixes.notice(
        f"{listed([*dict.fromkeys(fixes.words[at] for at in stale)], 5)}: a tag was corrected, so "
        "the columns that no longer suit it were chosen anew"
    )


def _filled(
    given: list[Tags],
    fixes: Corrections,
    models: list[ColumnModel | None],
    combinations: Combinations,
) -> list[Tags]:
    """Each blank gets the likeliest tag that goes with the word's others."""
    filled = given
    for column, model in enumerate(models):
        chosen = ["_"] * len(given)
        if model:
            options = {tags: combinations.options(tags, column) for tags in {*filled}}
            chosen = decode_within(model, fixes.sentences, [options[tags] for tags in filled])
            if column == FEATS:
                chosen = [label.partition("|")[2] for label in chosen]
        filled = [
            (*tags[:column], tag, *tags[column + 1 :])
            for tags, tag in zip(filled, chosen, strict=True)
        ]
    return filled


def _wanted(given: list[Tags], filled: list[Tags], own_tags: list[Tags], column: int) -> Cells:
    """The tags to learn: those that were given, or were chosen to suit one that was."""
    return [
        label_of(tags, column)
        if any(stated[column:]) or (any(stated) and tags[:column] != own[:column])
        else None
        for stated, tags, own in zip(given, filled, own_tags, strict=True)
    ]


def _pinned(pipeline: Pipeline, column: int, pins: Pins) -> Pipeline:
    stage = pipeline.stage(Xpos) if column == XPOS else pipeline.stage(Feats)
    assert stage is not None
    pinned = Lazy.of(replace(stage.tagger.get(), pins=pins))
    return pipeline.with_stage(replace(stage, tagger=pinned))


def _decode(pipeline: Pipeline, column: int, block: Block, pins: Pins) -> list[str]:
    name = _COLUMNS[column]
    tagged = _pinned(pipeline, column, pins).run(block, Request((name,))).columns
    rows = _rows({own: tagged[own].tolist() for own in ("upos", name)}, block.word_count)
    return [label_of(tags, column) for tags in rows]
