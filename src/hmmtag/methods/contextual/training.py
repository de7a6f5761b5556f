"""From counts to the default model."""

from itertools import count

import numpy as np

from hmmtag.methods.contextual.contexts import ContextCounts, fold_forms, word_lexicon
from hmmtag.methods.contextual.cues import Place, Vocabulary
from hmmtag.methods.contextual.guesser import EPOCHS, Guesser
from hmmtag.methods.contextual.model import ContextualModel, Words
from hmmtag.structures.arrays import Floats, group
from hmmtag.types import Progress
from hmmtag.words.counts import Counts
from hmmtag.words.lexicon import Lexicon

_RARE = 10  # the guessers learn from forms seen at most this often


def estimate_model(
    counts: Counts, beam: float, progress: Progress | None = None
) -> ContextualModel:
    lexicon = Lexicon.from_counts(counts)
    names, of_form = fold_forms(lexicon.forms)
    words = Words(word_lexicon(lexicon, names, of_form), of_form)
    vocabulary = Vocabulary(lexicon, words.lexicon, of_form)
    epochs = count(1)

    def on_epoch() -> None:
        if progress:
            progress("Fitting the guesser", next(epochs), 2 * EPOCHS)

    _, form, _, previous, tag = counts.columns
    rare = np.append(_rare(lexicon.form_totals), False)[form]
    is_first = (previous[rare] == len(counts.tags)).astype(np.int64)
    form, place, tag = group(form[rare], is_first, tag[rare]).keys
    cased = Guesser.fit(vocabulary, form, place, tag, on_epoch)

    rare = _rare(words.lexicon.form_totals)[words.lexicon.form]
    word, tag = words.lexicon.form[rare], words.lexicon.tag[rare]
    caseless = Guesser.fit(vocabulary, word, np.full(len(word), Place.CASELESS), tag, on_epoch)
    contexts = ContextCounts.from_counts(counts, of_form)
    return ContextualModel(lexicon, words, contexts, (cased, caseless), beam)


def _rare(totals: Floats) -> np.ndarray:
    """Which forms stand for unknown ones. If none is rare, all do."""
    return totals <= (_RARE if totals.min() <= _RARE else np.inf)
