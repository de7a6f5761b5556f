"""From counts to the default model."""

from collections.abc import Callable
from itertools import count

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats, Ints, group, sums
from hmmtag.core.classifier import EPOCHS, Classifier
from hmmtag.core.counts import Counts
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.contextual.evidence import Capitals, Evidence
from hmmtag.models.contextual.features import RARE, Place, Vocabulary, listed_class_key
from hmmtag.models.contextual.guesser import Examples, fit_guesser
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.models.contextual.smoothing import Events, smooth
from hmmtag.models.contextual.tuning import Tuning
from hmmtag.models.contextual.word_list import Source, WordList
from hmmtag.models.contextual.words import Words
from hmmtag.types import Progress

_RARE_USE = 3  # sightings of a common word with a tag, for it to stand for a tag never seen


def estimate_model(
    counts: Counts,
    beam: float,
    tuning: Tuning | None = None,
    word_list: Source | None = None,
    progress: Progress | None = None,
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
    favour = np.array([tuning.favour.get(name, 1) for name in lexicon.tags])
    evidence = Evidence(
        *_guessers(lexicon, words, listed, entry, opens, tuning, on_epoch),
        listed,
        tuning.guess_weight,
        tuning.guess_growth,
        favour / (totals / totals.sum()) ** tuning.rare_tag_power / totals,
        _capitals(lexicon, entry, opens * counts.count[is_word], tuning.stress_casing),
    )
    contexts = smooth(Events.of(counts, words), words, tuning)
    return ContextualModel(lexicon, words, contexts, evidence, beam)


def _guessers(
    lexicon: Lexicon,
    words: Words,
    listed: WordList | None,
    entry: Ints,
    opens: NDArray[np.bool_],
    tuning: Tuning,
    on_epoch: Callable[[], None],
) -> tuple[Classifier, Classifier]:
    """For each event, `entry` is its form and tag, and `opens` whether it began a sentence."""
    vocabulary = Vocabulary(lexicon, words, listed, True)
    hints = {
        listed_class_key(label): lexicon.tag_ids[name]
        for label, name in enumerate(listed.names if listed else ())
        if name in lexicon.tag_ids
    }

    def teaches(known: Lexicon) -> NDArray[np.bool_]:
        # Without a list, too little tells which further tags a common word may have.
        return _is_rare(known) | (known.count <= (_RARE_USE if listed else 0))

    def fit(known: Lexicon, entries: Ints, places: Ints) -> Classifier:
        repeats = known.count[entries].clip(1, tuning.most_repeats).astype(np.int64)
        examples = Examples(known.form[entries], places, known.tag[entries], repeats)
        return fit_guesser(vocabulary, examples, hints, tuning, on_epoch)

    wanted = teaches(lexicon)[entry]
    entries, places = group(entry[wanted], opens[wanted].astype(np.int64)).keys
    uses = np.flatnonzero(teaches(words.lexicon))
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
