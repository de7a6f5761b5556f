"""Adapting an HMM to corrected sentences: fill their blanks, add their counts, pin what is left."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from hmmtag.core.arrays import Floats, Ids, Ints, SparseRows
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.core.lexicon import Lexicon
from hmmtag.errors import listed
from hmmtag.io.formats.conllu import conllu_column
from hmmtag.models.markov.additions import Additions
from hmmtag.models.markov.pins import Pins
from hmmtag.models.markov.tagger import MarkovTagger, SomeHmm, decoder_of, in_place_of
from hmmtag.pipeline.corrections import Cells, Corrections
from hmmtag.pipeline.tagger import annotate_words
from hmmtag.pipeline.terms import Limits
from hmmtag.trellis import viterbi

_SHARE_OF_OLD_COUNT = 0.05
_MOST_EMPHASIS = 10


def adapt_hmm(
    old: MarkovTagger, fixes: Corrections, weight: float, counting: Callable[[Additions], SomeHmm]
) -> SomeHmm:
    """`counting` makes the same kind of tagger with more counts."""
    given, decoder = fixes.own_tags(conllu_column(old.column, old.tags)), decoder_of(old)
    fixes.check_tagset(given, old.tags)
    model, options = decoder.model, [(tag,) if tag else () for tag in given]

    def decode(block: Block, limits: Limits) -> Ids:
        scorer = model.scorer(block, decoder.beam)
        scorer.limit(*limits, insists=False)
        decoder.run(viterbi.decode, scorer)
        return scorer.label_ids()

    tags = decode_within(model.lexicon, decode, fixes.sentences, options)
    weights = weight * np.array([*map(bool, given)])
    if model.sees_words:  # a textbook model's counts stay what a reader would work out
        predicted = annotate_words(old, fixes.sentences).columns["tag"].tolist()
        weights = emphasised(model.lexicon, fixes, given, predicted, weight)
    added = Additions.of(model.lexicon, fixes.sentences, tags, weights)
    return completed(counting(added), old, fixes, added, given)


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
    lexicon: Lexicon,
    decode: Callable[[Block, Limits], Ids],
    sentences: list[Sequence[str]],
    options: Sequence[tuple[str, ...]],
) -> list[str]:
    """Each word's tag, from its options if it has any. A lone option may be new to the model."""
    if all(len(own) == 1 for own in options):
        return [own[0] for own in options]
    ids, distinct = lexicon.tag_ids, {own: at for at, own in enumerate({*options})}
    sets = SparseRows.of_sets([ids[tag] for tag in own if tag in ids] for own in distinct)
    rows = np.array([*map(distinct.__getitem__, options)], np.intc)
    limits = sets, np.where(sets.sizes[rows] > 0, rows, np.intc(-1))
    tags = Labels(decode(Block(sentences, lexicon.spelling), limits), lexicon.tags).tolist()
    return [own[0] if len(own) == 1 else tag for own, tag in zip(options, tags, strict=True)]


def completed(
    new: SomeHmm, old: MarkovTagger, fixes: Corrections, added: Additions, wanted: Cells
) -> SomeHmm:
    """A tagger that has only its counts, with all else that the old one has, and its pins."""
    before, lexicon = decoder_of(old), added.lexicon
    # A tokeniser would cut a new word such as T-cell, and its correction would never apply.
    compounds = _compounds(lexicon.forms[len(before.model.lexicon.forms) :])
    terms = before.terms.for_lexicon(lexicon).with_free(compounds)
    block = Block(fixes.sentences, lexicon.spelling)

    def decode(pins: Pins) -> list[str]:
        decoder = replace(decoder_of(new), terms=terms, pins=pins)
        decoder.run(viterbi.decode, scorer := decoder.scorer(block))
        return Labels(scorer.label_ids(), lexicon.tags).tolist()

    pins = enforce(before.pins, added, block, fixes, wanted, decode)
    return in_place_of(old, new, terms, pins)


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
