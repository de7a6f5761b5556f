"""The three starts of Baum-Welch: a dictionary, a model, or a number of states."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hmmtag.core.arrays import group
from hmmtag.core.block import as_words
from hmmtag.core.counts import check_tagset_size
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.spelling import Spelling
from hmmtag.errors import DataError, OptionError, shown
from hmmtag.models.baum_welch.dictionary_start import dictionary_lexicon, dictionary_start
from hmmtag.models.baum_welch.reestimation import MAX_CELLS, Learner, Start, Tables, Text
from hmmtag.models.markov.decoder import Decoder
from hmmtag.models.markov.transitions import Trigrams, witten_bell_transitions
from hmmtag.trellis.sums import posteriors

Sentences = Sequence[Sequence[str]]
Dictionary = Mapping[str, str | Iterable[str]]

_MAX_TRIGRAM_CELLS = 2_000_000  # past this, a trigram model is continued as a bigram model


def from_dictionary(
    sentences: Sentences, dictionary: Dictionary, order: int, has_end: bool
) -> tuple[Start, dict[str, tuple[int, ...]]]:
    """Also returns the dictionary's words that are not in the text, with their tag ids."""
    if not isinstance(dictionary, Mapping):
        raise TypeError("a dictionary is a mapping from words to their tags")
    spelling = Spelling(directed_quotes="``" in dictionary and '"' not in dictionary)
    listed: dict[str, set[str]] = {}
    for word, tags in zip(as_words(dictionary), dictionary.values(), strict=True):
        names = as_words([tags] if isinstance(tags, str) else tags)
        if not names:
            raise DataError(f"the dictionary gives {shown(word)} no tag")
        listed.setdefault(spelling.of_word(word), set()).update(names)
    if not listed:
        raise DataError("the dictionary is empty")
    tagset = tuple(sorted(set().union(*listed.values())))
    _check_size(len(tagset), order)
    ids = {tag: index for index, tag in enumerate(tagset)}
    allowed = {word: tuple(sorted(ids[tag] for tag in tags)) for word, tags in listed.items()}
    text = Text.of([spelling.of_sentence(sentence) for sentence in sentences])
    learner = Learner(text, dictionary_lexicon(text.forms, tagset, allowed), order, has_end)
    return dictionary_start(learner), {w: allowed[w] for w in allowed.keys() - set(text.forms)}


def at_random(
    sentences: Sentences, states: int, order: int, has_end: bool, seed: int, restarts: int
) -> Iterator[Start]:
    spelling = Spelling(directed_quotes=False)
    text = Text.of([spelling.of_sentence(sentence) for sentence in sentences])
    if states * len(text.forms) > MAX_CELLS:
        raise OptionError(
            f"--states {states} and {len(text.forms):,} different words make more than "
            f"{MAX_CELLS:,} emissions, which is the limit"
        )
    names = tuple(f"S{state:0{len(str(states))}}" for state in range(1, states + 1))
    form, tag = np.divmod(np.arange(len(text.forms) * states, dtype=np.int64), states)
    learner = Learner(
        text, Lexicon(text.forms, names, form, tag, np.ones(len(tag))), order, has_end
    )
    nothing, frequency = learner.no_counts(), np.bincount(text.tokens)[form]
    random = np.random.RandomState(seed)  # the legacy generator, whose stream is frozen
    for _ in range(restarts):
        counts = Tables(
            random.exponential(size=nothing.transitions.shape),
            random.exponential(size=len(tag)) * frequency,
        )
        yield Start(learner, learner.maximise(counts), nothing)


def from_model(sentences: Sentences, decoder: Decoder) -> Start:
    model = decoder.model
    spelled = [model.lexicon.spell_sentence(sentence) for sentence in sentences]
    text, trigrams = Text.of(spelled, model.lexicon.forms), model.trigrams
    is_whole = len(text.forms) == len(model.lexicon.forms) and not decoder.allowed
    if model.transitions and trigrams is None and is_whole:
        # Tables that cover the text are the start just as they are.
        _check_size(len(model.lexicon.tags), model.order)
        learner = Learner(text, model.lexicon, model.order, model.has_end_state)
        tables = Tables(model.transitions.dense(model.order), model.emissions)
        return Start(learner, tables, learner.no_counts())
    return _from_posteriors(spelled, text, decoder)


def _from_posteriors(sentences: Sentences, text: Text, decoder: Decoder) -> Start:
    """Tables fitted to the model's own soft tagging of the text, and to its training counts."""
    model, trigrams = decoder.model, decoder.model.trigrams
    known, tag_count = model.lexicon, len(model.lexicon.tags)
    order = model.order if (tag_count + 1) ** 3 <= _MAX_TRIGRAM_CELLS else 1
    _check_size(tag_count, order)
    ids = {form: index for index, form in enumerate(text.forms)}
    scorer = decoder.scorer(sentences)
    guessed = {
        (ids[word], known.tag_ids[tag])
        for index, words in enumerate(sentences)
        for word, row in zip(words, posteriors(scorer, index, model.lexicon.tags, {}), strict=True)
        for tag in row
    }
    own_forms = np.array([ids[form] for form in known.forms], dtype=np.int64)[known.form]
    entries = group(
        *np.concatenate([[own_forms, known.tag], np.array([*guessed], dtype=np.int64).T], axis=1)
    )
    own = entries.total(np.concatenate([known.count, np.zeros(len(guessed))]))
    lexicon = replace(known, forms=text.forms, form=entries.keys[0], tag=entries.keys[1], count=own)
    learner = Learner(text, lexicon, order, model.has_end_state)
    kept = learner.no_counts()
    if trigrams is not None:
        kept = Tables(_smoothed_counts(trigrams, tag_count, order, learner.has_end), own)
    expected, _ = learner.expect(scorer)
    floor = Tables(np.full_like(kept.transitions, 1e-6), np.full_like(own, 1e-6))
    return Start(learner, learner.maximise(expected + kept + floor), kept)


def _smoothed_counts(trigrams: Trigrams, tag_count: int, order: int, has_end: bool) -> np.ndarray:
    """The counts, and in each context one more, spread as the tag bigrams suggest."""
    spread = witten_bell_transitions(trigrams, tag_count).dense(1)
    counts = spread if order == 1 else np.repeat(spread[:, np.newaxis], tag_count + 1, axis=1)
    contexts = [trigrams.previous, trigrams.second_previous][:order]
    np.add.at(counts, (*contexts, trigrams.tag), trigrams.count)
    if not has_end:
        counts[..., -1] = 0
    return counts


def _check_size(tag_count: int, order: int) -> None:
    check_tagset_size(tag_count)
    if (tag_count + 1) ** (order + 1) > MAX_CELLS:
        raise OptionError(
            f"{tag_count:,} tags at --order {order} make more than {MAX_CELLS:,} transitions, "
            "which is the limit"
        )
