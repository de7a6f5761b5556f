"""Reading the default model from a file of format 1, which held its events unsmoothed."""

import numpy as np

from hmmtag.core.arrays import Ints, strictly_sorted
from hmmtag.core.classifier import Classifier
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord, require
from hmmtag.models.contextual.parameters import Contexts, EmissionParameters
from hmmtag.models.contextual.smoothing import Events, Table, smooth
from hmmtag.models.contextual.tuning import Tuning
from hmmtag.models.contextual.words import Words
from hmmtag.models.markov.transitions import Trigrams

_TUNING = Tuning(after_novelty=6, history_novelty=6, before_novelty=6, pair_novelty=6, min_count=0)


def contexts_of_format_1(record: ModelRecord, words: Words) -> Contexts:
    word_count, tag_count = len(words.lexicon.forms), len(words.lexicon.tags)
    any_word, any_tag = word_count + 1, tag_count + 1
    steps = _table(record, "steps", [any_word, any_tag, any_tag, any_tag])
    emissions = _table(record, "emissions", [any_word, any_tag, tag_count, word_count])
    for word, tag in (steps.columns[:2], emissions.columns[:2], emissions.columns[:1:-1]):
        _require_known(words, word[tag < tag_count], tag[tag < tag_count])
    seen = steps.columns[0] * any_tag**2 + steps.columns[1] * any_tag + steps.columns[3]
    word, previous, tag, _ = emissions.columns
    require(np.isin(word * any_tag**2 + previous * any_tag + tag, seen).all(), "its counts differ")
    return smooth(Events(Trigrams.restore(record, tag_count), steps, emissions), words, _TUNING)


def parameters_of_format_1(record: ModelRecord, lexicon: Lexicon) -> EmissionParameters:
    tag_count = len(lexicon.tags)
    return EmissionParameters(
        cased=Classifier.restore(record, "guesser", tag_count),
        caseless=Classifier.restore(record, "caseless_guesser", tag_count),
        word_list=None,
        guess_weight=0.5,
        guess_growth=0,
        tag_factors=1 / np.maximum(lexicon.tag_totals, 1),
        capitals=None,
    )


def _table(record: ModelRecord, name: str, sizes: list[int]) -> Table:
    count = record.floats(f"{name}.count", low=1)
    columns = [
        record.integers(f"{name}.{index}", length=len(count), below=size)
        for index, size in enumerate(sizes)
    ]
    columns[0] = np.cumsum(columns[0])
    require(len(count) and columns[0][-1] < sizes[0], f"{name} is out of range")
    require(strictly_sorted(*columns), f"{name} is out of order")
    return Table(columns, count)


def _require_known(words: Words, word: Ints, tag: Ints) -> None:
    use = np.minimum(words.lexicon.entries_of(word, tag), len(words.lexicon.tag) - 1)
    is_known = (words.lexicon.form[use] == word) & (words.lexicon.tag[use] == tag)
    require(is_known.all(), "its contexts name a word with a tag that it never had")
