"""Drawing words from the default model's emission chain."""

from random import Random

import numpy as np

from hmmtag.estimation.smoothing import Events, Level, with_pseudo_counts, witten_bell
from hmmtag.methods.contextual.contexts import ContextCounts
from hmmtag.structures.arrays import Ints
from hmmtag.words.lexicon import Lexicon


class WordSampler:
    """Draws a word from P(w | w1, t1, t), and then its casing from P(form | w, t)."""

    def __init__(self, contexts: ContextCounts, lexicon: Lexicon, word_of_form: Ints) -> None:
        *context, word = contexts.emissions.columns
        count = contexts.emissions.count
        self._forms, self._no_word = lexicon.forms, int(word_of_form.max()) + 1
        self._by_word = witten_bell(Events.count_rows(context, word, count))
        self._by_tags = witten_bell(Events.count_rows(context[1:], word, count))
        words = word_of_form[lexicon.form]
        self._by_tag = with_pseudo_counts(Events.count_rows([lexicon.tag], words, lexicon.count), 0)
        casings = Events.count_rows([words, lexicon.tag], lexicon.form, lexicon.count)
        self._casing = with_pseudo_counts(casings, 0)

    def draw(self, random: Random, previous_word: int | None, previous_tag: int, tag: int) -> str:
        context = (self._no_word if previous_word is None else previous_word, previous_tag, tag)
        for skipped, level in enumerate((self._by_word, self._by_tags, self._by_tag)):
            word = _draw(random, level, context[skipped:])
            if word is not None:
                return self._forms[_draw(random, self._casing, (word, tag)) or 0]
        return self._forms[0]


def _draw(random: Random, level: Level, context: tuple[int, ...]) -> int | None:
    """An outcome, or None with the probability that the level leaves to the one below."""
    keep, entries = level.find(context)
    ends = np.cumsum(level.add[entries])
    if not len(ends):
        return None
    chosen = int(np.searchsorted(ends, random.random() * (ends[-1] + keep), side="right"))
    return int(level.outcome[entries][chosen]) if chosen < len(ends) else None
