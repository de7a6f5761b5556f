"""Adapting an HMM to corrected sentences: fill their blanks, add their counts, pin what is left."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from hmmtag.core.arrays import Floats, Ints, SparseRows
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.core.lexicon import Lexicon
from hmmtag.errors import listed
from hmmtag.models.markov.additions import Additions
from hmmtag.models.model import Model
from hmmtag.models.pins import Pins
from hmmtag.pipeline.corrections import Cells, Corrections
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.pipeline.stages import BestPath

_SHARE_OF_OLD_COUNT = 0.05
_MOST_EMPHASIS = 10


def adapt_hmm(old: Pipeline, fixes: Corrections, weight: float) -> Pipeline:
    model, given = old.decoder.model, fixes.own_tags(old.conllu_column)
    fixes.check_tagset(given, model.lexicon.tags)
    tags = decode_within(model, fixes.sentences, [(tag,) if tag else () for tag in given])
    weights = weight * np.array([*map(bool, given)])
    if model.sees_words:  # a textbook model's counts stay what a reader would work out
        predicted = old.run_on_words(fixes.sentences).columns["tag"].tolist()
        weights = emphasised(model.lexicon, fixes, given, predicted, weight)
    added = Additions.of(model.lexicon, fixes.sentences, tags, weights)
    return completed(old, model.adapted(added), fixes, added, given)


def emphasised(
    lexicon: Lexicon, fixes: Corrections, given: Cells, predicted: Sequence[str], weight: float
) -> Floats:
    """[words] their weights. A common word that was tagged wrongly has many counts against it."""
    weights: Floats = weight * np.array([*map(bool, given)])
    for at, (tag, own) in enumerate(zip(given, predicted, strict=True)):
        if tag and tag != own and (form := lexicon.find(fixes.words[at])) is not None:
            share = _SHARE_OF_OLD_COUNT * lexicon.form_totals[form]
            weights[at] = min(max(weight, share), _MOST_EMPHASIS * weight)
    return weights


def decode_within(
    model: Model, sentences: list[Sequence[str]], options: Sequence[tuple[str, ...]]
) -> list[str]:
    """Each word's tag, from its options if it has any. A lone option may be new to the model."""
    if all(len(own) == 1 for own in options):
        return [own[0] for own in options]
    lexicon = model.lexicon
    ids, distinct = lexicon.tag_ids, {own: at for at, own in enumerate({*options})}
    sets = SparseRows.of_sets([ids[tag] for tag in own if tag in ids] for own in distinct)
    rows = np.array([*map(distinct.__getitem__, options)], np.intc)
    limits = sets, np.where(sets.sizes[rows] > 0, rows, np.intc(-1))
    chosen = model.choose(Block(sentences, lexicon.spelling), limits, insists=False)
    tags = Labels(chosen, lexicon.tags).tolist()
    return [own[0] if len(own) == 1 else tag for own, tag in zip(options, tags, strict=True)]


def completed(
    old: Pipeline, model: Model, fixes: Corrections, added: Additions, wanted: Cells
) -> Pipeline:
    """The old pipeline with the model that has more counts, and with the pins that it needs."""
    # A tokeniser would cut a new word such as T-cell, and its correction would never apply.
    compounds = _compounds(added.lexicon.forms[len(old.model.lexicon.forms) :])
    terms = old.terms.for_lexicon(model.lexicon).with_free(compounds)
    block = Block(fixes.sentences, model.lexicon.spelling)

    def decode(pins: Pins) -> list[str]:
        return BestPath(model, pins).run(block, terms).tolist()

    pins = enforce(old.pins, added, block, fixes, wanted, decode)
    return replace(old, model=model, terms=terms, pins=pins)


def _compounds(words: Collection[str]) -> list[str]:
    return [word for word in words if {"-", " "} & {*word[1:-1]} and any(map(str.isalpha, word))]


def enforce(
    old: Pins,
    added: Additions,
    block: Block,
    fixes: Corrections,
    wanted: Cells,
    decode: Callable[[Pins], list[str]],
) -> Pins:
    """The old model's pins, and those under which `decode` gives the wanted tags."""

    def ids_of(tags: Sequence[str | None]) -> Ints:
        return np.array([added.lexicon.tag_ids.get(tag or "", -1) for tag in tags], np.int64)

    pins = Pins(old.keys, added.tag_ids[old.tags])
    pins, wrong = pins.enforcing(block, ids_of(wanted), lambda pins: ids_of(decode(pins)))
    if len(wrong):
        words = [*dict.fromkeys(fixes.words[at] for at in wrong)]
        fixes.notice(
            f"the model cannot follow every tag given to {listed(words, 5)}. The same words are "
            "corrected in two ways, or the model's lexicon allows no such tag."
        )
    return pins
