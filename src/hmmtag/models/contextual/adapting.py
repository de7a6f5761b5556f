"""Adding counts to the default model. Its tables hold counts, and each context's rest, so the old
training text is not needed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmmtag.core.arrays import Floats, Ints, SparseRows, group, sums
from hmmtag.core.classifier import Classifier, TrainingSet
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.limits import MAX_TAGS
from hmmtag.models.contextual.features import RARE, Place
from hmmtag.models.contextual.parameters import Contexts, EmissionParameters
from hmmtag.models.contextual.refitting import refitted
from hmmtag.models.contextual.words import Words
from hmmtag.models.markov.additions import Additions

# Above that of training, as weighted counts are surer of themselves than their number warrants.
_NOVELTY = 20.0
_REPEATS = 3  # of a new example for a guesser, in each epoch
_MOST_REHEARSED = 1_000  # old examples


class _Merged(NamedTuple):
    """A table with some events added."""

    rows: SparseRows
    of_old: Ints  # [old entries] their places now
    of_event: Ints  # [events] their entries

    @classmethod
    def of(
        cls, old: SparseRows, rows: Ints, labels: Ints, row_count: int, events: tuple[Ints, Ints]
    ) -> "_Merged":
        """`rows` and `labels` map the old ones to the new. An event is a row and a label."""
        entries = group(
            np.append(rows[old.row_of_entry], events[0]),
            np.append(labels[old.labels], events[1]),
            in_runs=True,
        )
        merged = SparseRows.of(entries.keys[0], entries.keys[1], row_count)
        return cls(merged, entries.of_row[: len(old)], entries.of_row[len(old) :])

    def counts(self, old: Floats, weight: Floats) -> Floats:
        return sums(np.append(self.of_old, self.of_event), np.append(old, weight))

    @property
    def novel(self) -> Ints:
        """The entries that the old table lacked."""
        return np.flatnonzero(np.bincount(self.of_old, minlength=len(self.rows)) == 0)

    def rests(self, old: Floats, rows: Ints) -> Floats:
        """Each novel outcome adds to its context's rest, as in smoothing.py."""
        size = len(self.rows.sizes)
        novelties = np.bincount(self.rows.row_of_entry[self.novel], minlength=size)
        rests = sums(rows, old, size) + _NOVELTY * novelties
        return np.where(rests > 0, rests, 1)


def with_additions(
    old_words: Words, contexts: Contexts, parameters: EmissionParameters, added: Additions
) -> tuple[Words, Contexts, EmissionParameters]:
    words = Words.of(added.lexicon, old_words.lexicon.forms)
    contexts = _contexts(contexts, old_words.lexicon, words, added)
    parameters = _parameters(parameters, old_words.cased, added)
    return words, contexts, _with_guessers_taught(parameters, old_words, words, added)


def _contexts(old: Contexts, old_uses: Lexicon, words: Words, added: Additions) -> Contexts:
    tag_ids, weight, tag, previous = added.tag_ids, added.weight, added.tag, added.previous
    use_ids = words.lexicon.entries_of(old_uses.form, tag_ids[old_uses.tag])
    use_count, width = len(words.lexicon.tag), len(words.lexicon.tags) + 1
    source, use = _uses(words, added.previous_form, previous), _uses(words, added.form, tag)

    steps = source >= 0
    after = _Merged.of(old.after, use_ids, tag_ids, use_count, (source[steps], tag[steps]))
    histories = _Merged.of(
        old.histories, use_ids, tag_ids, use_count, (source[steps], added.second_previous[steps])
    )
    events = histories.of_event, tag[steps]
    onward = _Merged.of(old.after_history, histories.of_old, tag_ids, len(histories.rows), events)

    given = added.is_given
    before = _Merged.of(old.before, use_ids, tag_ids, use_count, (use[given], previous[given]))
    tag_pairs = _Merged.of(old.tag_pairs, tag_ids, tag_ids, width, (previous[given], tag[given]))
    # `before` is filed under its outcomes, so its contexts are the entries of `tag_pairs`.
    is_first = np.unique(before.of_event, return_index=True)[1]
    novel = is_first[np.isin(before.of_event[is_first], before.novel)]
    more_rest = _NOVELTY * np.bincount(tag_pairs.of_event[novel], minlength=len(tag_pairs.rows))

    events = after.of_event[given[steps]], use[steps & given]
    pairs = _Merged.of(old.pairs, after.of_old, use_ids, len(after.rows), events)
    # Where every pair was dropped as rare, the rest is a mere 1, and stands for all their counts.
    is_refilled = (old.pairs.sizes == 0) & (pairs.rows.sizes[after.of_old] > 0)
    pair_rest = np.where(is_refilled, old.after_count * (1 + _NOVELTY), old.pair_rest)

    return Contexts(
        added.added_to(old.trigrams),
        after.rows,
        after.counts(old.after_count, weight[steps]),
        after.rests(old.after_rest, use_ids),
        histories.rows,
        onward.rests(old.history_rest, histories.of_old),
        onward.rows,
        onward.counts(old.after_history_count, weight[steps]),
        before.rows,
        before.counts(old.before_count, weight[given]),
        tag_pairs.rows,
        tag_pairs.counts(old.tag_pair_total, weight[given]) + more_rest,
        sums(tag_pairs.of_old, old.tag_pair_rest, len(more_rest)) + more_rest,
        pairs.rows,
        pairs.counts(old.pair_count, weight[steps & given]),
        pairs.rests(pair_rest, after.of_old),
    )


def _uses(words: Words, form: Ints, tag: Ints) -> Ints:
    """Each form's word with its tag, or -1 if they never went together."""
    known, word = words.lexicon, words.of_form[form]
    use = known.entries_of(word, tag) % len(known.tag)
    return np.where((form >= 0) & (known.form[use] == word) & (known.tag[use] == tag), use, -1)


def _parameters(old: EmissionParameters, before: Lexicon, added: Additions) -> EmissionParameters:
    lexicon, tag_ids = added.lexicon, added.tag_ids[:-1]

    def for_each_tag(values: Floats) -> Floats:
        """A new tag is taken to be like the others."""
        widened = np.full(len(lexicon.tags), np.median(values))
        widened[tag_ids] = values
        return widened

    favour = for_each_tag(old.tag_factors * np.where(before.tag_totals > 0, before.tag_totals, 1))
    if capitals := old.capitals:
        first = np.flatnonzero(added.is_given & (added.previous == len(lexicon.tags)))
        first = first[[lexicon.forms[form][:1].isupper() for form in added.form[first]]]
        entries = lexicon.entries_of(
            np.append(before.form, added.form[first]),
            np.append(tag_ids[before.tag], added.tag[first]),
        )
        times = np.append(capitals.opening_count, added.weight[first])
        capitals = replace(
            capitals,
            opening_count=np.minimum(sums(entries, times, len(lexicon.count)), lexicon.count),
            lower_case_share=for_each_tag(capitals.lower_case_share),
        )
    numbers = old.tag_numbers
    if len(lexicon.tags) > len(tag_ids):
        numbers = np.full(len(lexicon.tags), MAX_TAGS, np.int64)  # which no feature names
        numbers[tag_ids] = np.arange(len(tag_ids)) if old.tag_numbers is None else old.tag_numbers
    return replace(
        old,
        cased=replace(old.cased, class_tags=tag_ids[old.cased.class_tags]),
        caseless=replace(old.caseless, class_tags=tag_ids[old.caseless.class_tags]),
        tag_factors=favour / np.where(lexicon.tag_totals > 0, lexicon.tag_totals, 1),
        capitals=capitals,
        tag_numbers=numbers,
    )


def _with_guessers_taught(
    parameters: EmissionParameters, old: Words, words: Words, added: Additions
) -> EmissionParameters:
    """The corrected words that were rare or unknown stand for the unknown words of their field.
    Some old rare words are gone over beside them, or a few examples would teach too much."""
    finder, given = parameters.feature_finder(words), added.is_given

    def taught(guesser: Classifier, items: Ints, places: Ints, usual: Place) -> Classifier:
        known, now = (
            each.cased if usual == Place.INSIDE else each.lexicon for each in (old, words)
        )
        is_rare = np.append(known.form_totals, 0)[np.minimum(items, len(known.forms))] <= RARE
        new = group(items[is_rare], places[is_rare], added.tag[given][is_rare]).keys
        if not len(new[0]):
            return guesser
        rare = np.flatnonzero(known.form_totals[known.form] <= RARE)
        rare = np.random.RandomState(0).permutation(rare)[
            : min(2 * len(new[0]) + 10, _MOST_REHEARSED)
        ]
        rehearsed = (
            known.form[rare],
            np.full(len(rare), usual, np.int64),
            added.tag_ids[known.tag[rare]],
        )
        items, places, tags = map(np.append, new, rehearsed)
        repeats = np.repeat([_REPEATS, 1], [len(new[0]), len(rare)])
        features = finder.feature_table(now, items, places, tags)
        return refitted(guesser, TrainingSet(*features, tags, repeats))

    form, is_first = added.form[given], added.previous[given] == len(added.lexicon.tags)
    places = np.where(is_first, Place.FIRST, Place.INSIDE).astype(np.int64)
    caseless = np.full(len(form), Place.CASELESS, np.int64)
    return replace(
        parameters,
        cased=taught(parameters.cased, form, places, Place.INSIDE),
        caseless=taught(parameters.caseless, words.of_form[form], caseless, Place.CASELESS),
    )
