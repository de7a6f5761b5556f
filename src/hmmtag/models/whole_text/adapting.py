"""Adapting a whole-text model: its columns of tags, the tags that go together, and its lemmas."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from hmmtag.core.block import Block
from hmmtag.errors import listed
from hmmtag.models.contextual.adapting import adapted_model
from hmmtag.models.markov.adapting import completed, decode_within, emphasised, enforce
from hmmtag.models.markov.additions import Additions
from hmmtag.models.markov.pins import Pins
from hmmtag.models.markov.tagger import decoder_of
from hmmtag.models.network.adapting import adapted_head
from hmmtag.models.network.model import NetworkModel
from hmmtag.models.whole_text.combinations import FEATS, UPOS, XPOS, Combinations, Tags, label_of
from hmmtag.models.whole_text.tagger import (
    ColumnModel,
    WholeTextTagger,
    decode_limited,
    lemma_analyses,
    parts_of,
    with_parts,
)
from hmmtag.models.whole_text.training import Row, columns_of
from hmmtag.pipeline.corrections import Cells, Corrections
from hmmtag.pipeline.tagger import (
    Request,
    annotate_block,
    annotate_words,
    further_columns,
    lexicon_of,
)

_COLUMNS = ("upos", "xpos", "feats")
_EDITS_A_SLIP = 20


def adapt_whole_text(old: WholeTextTagger, fixes: Corrections, weight: float) -> WholeTextTagger:
    xpos, feats = parts_of(old).get("xpos"), parts_of(old).get("feats")
    models: list[Any] = [decoder_of(old).model, xpos and xpos.model, feats and feats.model]
    combinations = Combinations(lexicon_of(old), xpos, feats)
    tagged = annotate_words(old, fixes.sentences).columns
    predicted = {name: tagged[name].tolist() for name in further_columns(old)}
    own_tags = _rows(predicted, len(fixes.words))
    given, lemmas = _given(old, fixes)
    _drop_stale(given, lemmas, own_tags, predicted.get("lemma"), fixes, combinations)
    filled = _filled(given, fixes, models, combinations)
    wanted = [_wanted(given, filled, own_tags, column) for column in range(len(_COLUMNS))]
    added: dict[int, Additions] = {}
    for column, model in enumerate(models):
        if model:
            labels, own = ([label_of(tags, column) for tags in rows] for rows in (filled, own_tags))
            weights = emphasised(model.lexicon, fixes, wanted[column], own, weight)
            added[column] = Additions.of(model.lexicon, fixes.sentences, labels, weights)
            models[column] = _adapted(model, added[column]) if weights.any() else model

    learned = {tags for tags, upos in zip(filled, wanted[UPOS], strict=True) if upos}
    rows = (Row._make(("", *tags, "")) for tags in combinations.known | learned)
    parts = dict(zip(_COLUMNS[XPOS:], columns_of(rows, *models), strict=True))
    new = WholeTextTagger(models[UPOS], parts_of(old).replacing(**parts))
    new = completed(new, old, fixes, added[UPOS], wanted[UPOS])
    block = annotate_block(new, Block(fixes.sentences, lexicon_of(new).spelling), Request())
    for column in [*added][XPOS:]:
        pins, decode = (
            parts_of(old).get(_COLUMNS[column]).pins,
            partial(_decode, new, column, block),
        )
        new = _pinned(
            new, column, enforce(pins, added[column], block, fixes, wanted[column], decode)
        )
    if any(lemmas):
        pairs = zip(lemma_analyses(new, block), lemmas, strict=True)
        lemmatiser = parts_of(new).get("lemmatiser").corrected(pair for pair in pairs if pair[1])
        new = with_parts(new, lemmatiser=lemmatiser)
    return new


def _adapted(model: ColumnModel, added: Additions) -> ColumnModel:
    if isinstance(model, NetworkModel):
        return NetworkModel.of(added.lexicon.tags, adapted_head(model.head, added))
    return adapted_model(model, added)


def _rows(columns: Mapping[str, Sequence[str | None]], count: int) -> list[Tags]:
    return [*zip(*(columns.get(name, [None] * count) for name in _COLUMNS), strict=True)]


def _given(old: WholeTextTagger, fixes: Corrections) -> tuple[list[Tags], Cells]:
    """Each word's tags and its lemma, in the columns that the model has."""
    named, count = fixes.named_columns(), len(fixes.words)
    columns = {name: named[name] for name in further_columns(old) if name in named}
    fixes.require_any([cell for own in columns.values() for cell in own], further_columns(old))
    # Features are _ where a model has none, so that value is nothing to tell of.
    if unused := [name for name in named if name not in columns and {*named[name]} - {"_", None}]:
        fixes.notice(f"left out {listed(unused)}, as the model has no such column")
    fixes.check_tagset(columns.get("upos", []), old.tags)
    if "xpos" in columns:
        fixes.check_tagset(columns["xpos"], parts_of(old).get("xpos").model.lexicon.tags)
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
    # Whoever corrects the features of many words means the few odd ones too.
    feature_edits = sum(given[at][FEATS] not in (None, own_tags[at][FEATS]) for at in edited)
    if _EDITS_A_SLIP * len(stale) <= feature_edits:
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
            decode, own = partial(decode_limited, model), [options[tags] for tags in filled]
            chosen = decode_within(model.lexicon, decode, fixes.sentences, own)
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


def _pinned(tagger: WholeTextTagger, column: int, pins: Pins) -> WholeTextTagger:
    name = _COLUMNS[column]
    return with_parts(tagger, **{name: replace(parts_of(tagger).get(name), pins=pins)})


def _decode(tagger: WholeTextTagger, column: int, block: Block, pins: Pins) -> list[str]:
    name = _COLUMNS[column]
    tagged = annotate_block(_pinned(tagger, column, pins), block, Request((name,))).columns
    rows = _rows({own: tagged[own].tolist() for own in ("upos", name)}, block.word_count)
    return [label_of(tags, column) for tags in rows]
