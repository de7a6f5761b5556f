"""The three starts of Baum-Welch: a dictionary, a model, or a number of states."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import numpy as np

from hmmtag.core.arrays import Floats, Ints, group, sums
from hmmtag.core.block import as_words
from hmmtag.core.counts import check_tagset_size
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.spelling import Spelling
from hmmtag.errors import DataError, OptionError, shown
from hmmtag.models.baum_welch.reestimation import MAX_CELLS, Learner, Start, Tables, Text
from hmmtag.models.markov.decoder import Decoder
from hmmtag.models.markov.transitions import Trigrams, witten_bell_transitions
from hmmtag.trellis.sums import posteriors

Sentences = Sequence[Sequence[str]]
Dictionary = Mapping[str, str | Iterable[str]]

_MAX_TRIGRAM_CELLS = 2_000_000  # past this, a trigram model is continued as a bigram model

# For the start from a dictionary.
_OPEN_SHARE = 0.01  # of the dictionary's entries
_CONTEXT_WORDS = 300  # as neighbours, the commonest words count as themselves
_DAMPING = 0.75  # a word seen n times shapes its tag's contexts as if seen n^(1 - this) times
_CONTEXT_PSEUDO_COUNT = 20
_ROUNDS, _STEPS = 6, 3
_UNLIKELY, _UNLIKELY_FACTOR = 0.1, 1e-9  # tags this far behind a word's best start near 0
_PSEUDO_COUNT = 0.1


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
    text = Text([spelling.of_sentence(sentence) for sentence in sentences])
    learner = Learner(text, _dictionary_lexicon(text.forms, tagset, allowed), order, has_end)
    return _dictionary_start(learner), {w: allowed[w] for w in allowed.keys() - set(text.forms)}


def at_random(
    sentences: Sentences, states: int, order: int, has_end: bool, seed: int, restarts: int
) -> Iterator[Start]:
    spelling = Spelling(directed_quotes=False)
    text = Text([spelling.of_sentence(sentence) for sentence in sentences])
    if states * len(text.forms) > MAX_CELLS:
        raise OptionError(
            f"--states {states} and {len(text.forms):,} different words make more than "
            f"{MAX_CELLS:,} emissions, which is the limit"
        )
    names = tuple(f"S{state:0{len(str(states))}}" for state in range(1, states + 1))
    form, tag = np.divmod(np.arange(len(text.forms) * states, dtype=np.int64), states)
    lexicon = Lexicon.of(text.forms, names, (form, tag), np.ones(len(tag)))
    learner = Learner(text, lexicon, order, has_end)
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
    text, trigrams = Text(spelled, model.lexicon.forms), model.trigrams
    is_whole = len(text.forms) == len(model.lexicon.forms) and not decoder.terms.allowed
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
    ids, scorer = text.form_ids, decoder.scorer(sentences)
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
    lexicon = Lexicon.of(text.forms, known.tags, entries.keys, own, known.respells)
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


def _dictionary_lexicon(
    forms: list[str], tags: tuple[str, ...], dictionary: Mapping[str, Collection[int]]
) -> Lexicon:
    """A word outside the dictionary may take any open-class tag: one that many words have."""
    sizes = np.bincount([tag for ids in dictionary.values() for tag in ids], minlength=len(tags))
    is_open = sizes >= min(max(2, _OPEN_SHARE * sizes.sum()), sizes.max())
    open_tags = np.flatnonzero(is_open).tolist()
    rows = [sorted(dictionary.get(form, open_tags)) for form in forms]
    tag = np.array([tag for row in rows for tag in row], dtype=np.int64)
    form = np.repeat(np.arange(len(forms), dtype=np.int64), [len(row) for row in rows])
    return Lexicon.of(forms, tags, (form, tag), np.ones(len(tag)))


def _dictionary_start(learner: Learner) -> Start:
    """A dictionary lists a word's freak tags beside its usual ones, and from a flat start EM gladly
    hands a rare tag to a common word such as "the". So this first asks, for each word, which of its
    tags the *other* words in similar contexts have. A word cannot vouch for itself."""
    shares = _tag_shares(learner.text, learner.lexicon)
    nothing = learner.no_counts()
    # With flat transitions, each word takes its tags in these shares whatever its neighbours do.
    flat = learner.maximise(Tables(nothing.transitions + 1, shares)).transitions
    counts, _ = learner.expect(learner.scorer(Tables(flat, shares)))
    floor = Tables(nothing.transitions + _PSEUDO_COUNT, shares * 1e-3)
    return Start(learner, learner.maximise(counts + floor), nothing)


def _tag_shares(text: Text, lexicon: Lexicon) -> Floats:
    """P(tag | form) for each entry, taking a form's contexts as a mixture of its tags' contexts."""
    sizes, frequency = np.diff(lexicon.starts), np.bincount(text.tokens, minlength=len(text.forms))
    events = group(text.tokens, *_neighbours(text, lexicon, frequency))
    (form, *sides), times = events.keys, events.sizes()
    # One row for each event and each tag that its form may take.
    event = np.repeat(np.arange(len(form), dtype=np.int64), sizes[form])
    first_row = np.cumsum(sizes[form]) - sizes[form]
    entry = lexicon.starts[form][event] + np.arange(len(event), dtype=np.int64) - first_row[event]
    tag, weight = lexicon.tag[entry], frequency[form[event]] ** -_DAMPING
    contexts = []
    for side in sides:
        near, overall = side[event], sums(side, times) / times.sum()
        contexts.append((group(tag, near).of_row, group(entry, near).of_row, overall[near]))

    shares = 1 / sizes[lexicon.form]
    expected = shares[entry] * times[event]
    for _ in range(_ROUNDS):
        votes, fit = expected * weight, np.ones(len(event))
        total = _by_others(votes, tag, entry) + _CONTEXT_PSEUDO_COUNT
        for with_tag, with_entry, overall in contexts:
            count = _by_others(votes, with_tag, with_entry)
            fit *= (count + _CONTEXT_PSEUDO_COUNT * overall) / total
        for _ in range(_STEPS):
            expected = shares[entry] * fit
            expected *= (times / sums(event, expected))[event]
            shares = sums(entry, expected, len(shares)) + _PSEUDO_COUNT
            shares /= sums(lexicon.form, shares)[lexicon.form]
    best = np.maximum.reduceat(shares, lexicon.starts[:-1])[lexicon.form]
    return np.where(shares < _UNLIKELY * best, shares * _UNLIKELY_FACTOR, shares)


def _by_others(votes: Floats, everyone: Ints, own: Ints) -> Floats:
    """For each row, the votes of its group in `everyone` less those of its group in `own`."""
    return (sums(everyone, votes)[everyone] - sums(own, votes)[own]).clip(0)


def _neighbours(text: Text, lexicon: Lexicon, frequency: Ints) -> tuple[Ints, Ints]:
    """The class of the word before and after each token. Most words' class is their set of tags."""
    tag_sets: dict[bytes, int] = {}
    rows = np.split(lexicon.tag, lexicon.starts[1:-1])
    classes = 1 + np.array(
        [tag_sets.setdefault(row.tobytes(), len(tag_sets)) for row in rows], dtype=np.int64
    )
    commonest = np.argsort(-frequency, kind="stable")[:_CONTEXT_WORDS]
    classes[commonest] = 1 + len(tag_sets) + np.arange(len(commonest), dtype=np.int64)
    before, after = np.roll(classes[text.tokens], 1), np.roll(classes[text.tokens], -1)
    ends = np.cumsum(text.lengths)
    before[ends - text.lengths] = after[ends - 1] = 0
    return before, after
