"""From counts to the default model."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmtag.core import checks
from hmmtag.core.arrays import Floats, Ints, group, sums
from hmmtag.core.classifier import EPOCHS, Classifier, TrainingSet
from hmmtag.core.counts import Counts
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.logistic import CLASS_LIMIT
from hmmtag.models.contextual.features import RARE, FeatureFinder, Place, listed_class_key
from hmmtag.models.contextual.model import DEFAULT_BEAM, ContextualModel, check_beam
from hmmtag.models.contextual.parameters import Capitals, EmissionParameters
from hmmtag.models.contextual.smoothing import Events, smooth
from hmmtag.models.contextual.tuning import Tuning
from hmmtag.models.contextual.word_list import Source, WordList
from hmmtag.models.contextual.words import Words
from hmmtag.models.lemmas.clues import LemmaClues
from hmmtag.types import Progress

_RARE_USE = 3  # occurrences of a common word with a tag, for it to stand for a tag never seen

_PENALTY = 0.25
_HINT_EXAMPLES = 40


def train_hmm(
    counts: Counts,
    *,
    beam: float = DEFAULT_BEAM,
    word_list: Source | None = None,
    min_count: float = 0,
    progress: Progress | None = None,
) -> ContextualModel:
    beam = checks.number("beam", beam, 0)
    check_beam(beam, len(counts.tags))
    min_count = checks.number("min_count", min_count, 0)
    tuning = Tuning(min_count=min_count, least_cue_examples=max(1, min(int(min_count), 5)))
    if word_list is not None:
        tuning = tuning.for_a_word_list()
    return estimate_model(counts, beam, tuning, word_list, progress)


def estimate_model(
    counts: Counts,
    beam: float,
    tuning: Tuning | None = None,
    word_list: Source | None = None,
    progress: Progress | None = None,
    lemma_clues: LemmaClues | None = None,
) -> ContextualModel:
    tuning, lexicon, epochs = tuning or Tuning(), Lexicon.from_counts(counts), count(1)
    words = Words.of(lexicon)
    listed = None if word_list is None else WordList.of(word_list, lexicon)

    def on_epoch() -> None:
        if progress:
            progress("Fitting the guesser", next(epochs), 2 * EPOCHS)

    is_word = counts.columns[-1] < len(counts.tags)
    _, form, _, previous, tag = (column[is_word] for column in counts.columns)
    entry, opens = lexicon.entries_of(form, tag), previous == len(counts.tags)
    totals = np.where(lexicon.tag_totals > 0, lexicon.tag_totals, 1)
    parameters = EmissionParameters(
        *_guessers(lexicon, words, listed, lemma_clues, entry, opens, tuning, on_epoch),
        listed,
        tuning.guess_weight,
        tuning.guess_growth,
        1 / (totals / totals.sum()) ** tuning.rare_tag_power / totals,
        _capitals(lexicon, entry, opens * counts.count[is_word], tuning.stress_casing),
        lemma_clues=lemma_clues,
    )
    contexts = smooth(Events.of(counts, words), words, tuning)
    # Those words have gathered wide columns, which tagging does not need.
    return ContextualModel(Words(replace(words.cased)), contexts.record(), parameters, beam)


def _guessers(
    lexicon: Lexicon,
    words: Words,
    listed: WordList | None,
    lemma_clues: LemmaClues | None,
    entry: Ints,
    opens: NDArray[np.bool_],
    tuning: Tuning,
    on_epoch: Callable[[], None],
) -> tuple[Classifier, Classifier]:
    """For each event, `entry` is its form and tag, and `opens` whether it began a sentence."""
    hints = {
        listed_class_key(label): lexicon.tag_ids[name]
        for label, name in enumerate(listed.names if listed else ())
        if name in lexicon.tag_ids
    }

    given = tuning.attributes
    attributes = [tag.split("|") if given is None else given.get(tag, ()) for tag in lexicon.tags]
    finder = FeatureFinder(words, listed, lemma_clues, True, max(map(len, attributes)) > 1)

    def is_example(known: Lexicon) -> NDArray[np.bool_]:
        # Without a list, too little tells which further tags a common word may have.
        return _is_rare(known) | (known.count <= (_RARE_USE if listed else 0))

    def fit(known: Lexicon, entries: Ints, places: Ints) -> Classifier:
        repeats = known.count[entries].clip(1, tuning.most_repeats).astype(np.int64)
        examples = Examples(known, known.form[entries], places, known.tag[entries], repeats)
        return fit_guesser(finder, examples, hints, attributes, tuning, on_epoch)

    wanted = is_example(lexicon)[entry]
    entries, places = group(entry[wanted], opens[wanted].astype(np.int64)).keys
    uses = np.flatnonzero(is_example(words.lexicon))
    caseless = np.full(len(uses), Place.CASELESS, dtype=np.int64)
    return fit(lexicon, entries, places), fit(words.lexicon, uses, caseless)


def _capitals(lexicon: Lexicon, entry: Ints, times_first: Floats, is_stressed: bool) -> Capitals:
    is_capitalised = np.array([form[:1].isupper() for form in lexicon.forms])[lexicon.form]
    is_lower = np.array([form == form.lower() for form in lexicon.forms])[lexicon.form]
    opening = np.minimum(sums(entry, times_first, len(lexicon.count)), lexicon.count)
    rare_forms, lower_forms = (
        np.bincount(lexicon.tag[wanted], minlength=len(lexicon.tags)) + 1
        for wanted in (_is_rare(lexicon), _is_rare(lexicon) & is_lower)
    )
    return Capitals(opening * is_capitalised, lower_forms / rare_forms, is_stressed)


def _is_rare(lexicon: Lexicon) -> NDArray[np.bool_]:
    """Which entries stand for unknown words. If no form is rare, all do."""
    totals = lexicon.form_totals
    return (totals <= (RARE if totals.min() <= RARE else np.inf))[lexicon.form]


class Examples(NamedTuple):
    known: Lexicon  # without case, where the place is caseless
    items: Ints  # its forms
    places: Ints
    tags: Ints
    repeats: Ints  # in each epoch


def fit_guesser(
    finder: FeatureFinder,
    examples: Examples,
    hints: Mapping[int, int],
    attributes: Sequence[Collection[str]],
    tuning: Tuning,
    on_epoch: Callable[[], None],
) -> Classifier:
    """`hints` maps features' keys to the tag that each suggests until examples say otherwise."""
    hinted_keys = np.repeat(np.array([*hints], dtype=np.uint64), _HINT_EXAMPLES)
    hinted_tags = np.repeat(np.array([*hints.values()], dtype=np.int64), _HINT_EXAMPLES)
    frequency = np.bincount(np.concatenate([examples.tags, hinted_tags]))
    commonest = np.argsort(-frequency, kind="stable")[:CLASS_LIMIT]
    is_real, is_hint = np.isin(examples.tags, commonest), np.isin(hinted_tags, commonest)
    items, places, tags, repeats = (column[is_real] for column in examples[1:])
    starts, keys, values = finder.feature_table(examples.known, items, places, tags)
    ones = np.ones(is_hint.sum(), dtype=np.int64)  # a hint is some examples with no other feature
    training_set = TrainingSet(
        np.concatenate([starts, starts[-1] + np.cumsum(ones)]),
        np.concatenate([keys, hinted_keys[is_hint]]),
        np.concatenate([values, ones.astype(np.float32)]),
        np.concatenate([tags, hinted_tags[is_hint]]),
        np.concatenate([repeats, ones]),
    )
    return Classifier.fit(
        training_set,
        on_epoch,
        penalty=_PENALTY,
        least_examples=tuning.least_cue_examples,
        sharpness=tuning.guess_sharpness,
        attributes_of=attributes,
    )
