"""Drawing words at random, to vary the training sentences."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import accumulate

from recipe.sources import Analysis, Word, Words

_MOST_COUNTED = 400  # uses of a word that may be a noun or a verb


class Chance(random.Random):
    def happens(self, share: float) -> bool:
        return self.random() < share


class Pool:
    """Forms to draw from, by the square root of their counts so that rare ones get a turn."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self._forms, self._bounds = [*counts], [*accumulate(n**0.5 for n in counts.values())]

    def draw(self, chance: Chance) -> str:
        return chance.choices(self._forms, cum_weights=self._bounds)[0]


class Stock:
    """The words that may be put into a sentence."""

    def __init__(self, sentences: Iterable[Words], listed: Mapping[str, Mapping[str, int]]) -> None:
        """`listed` has each form's possible Penn tags."""
        counts = Counter(word[:2] for sentence in sentences for word in sentence[1:])
        uses: dict[str, Counter[Analysis]] = defaultdict(Counter)
        for (form, analysis), times in counts.items():
            uses[form][analysis] = times
        totals = {form: own.total() for form, own in uses.items()}
        self._usual = {form: own.most_common(1)[0][0] for form, own in uses.items()}
        self._any = Pool({form: total for form, total in totals.items() if total > 2})

        def either(tag: str, *others: str) -> Pool:
            return Pool(
                {
                    form: min(total, _MOST_COUNTED)
                    for form, total in totals.items()
                    if len(form) > 2
                    and tag in listed.get(form, ())
                    and listed[form].keys() & others
                    if self._usual[form][1] in (tag, *others, "VB", "VBP")
                    if self._usual[form][0] != "AUX"
                }
            )

        def compared(tag: str, ending: str) -> Pool:
            """Text compares few adjectives. The word list has more, and people make their own from
            short nouns, as "sandier" is made."""
            known = [form for form, tags in listed.items() if [*tags] == [tag]]
            nouns = (form for form in totals if len(form) < 6 and self._usual[form][1] == "NN")
            made = [form + ending for form in nouns if form.islower() and form[-1] in "dkmnpt"]
            return Pool(dict.fromkeys(known + made, 1))

        self._ambiguous = {
            **dict.fromkeys([("VERB", "VB"), ("VERB", "VBP")], either("VB", "NN", "JJ")),
            **dict.fromkeys([("VERB", "VBZ"), ("NOUN", "NNS")], either("VBZ", "NNS")),
            ("NOUN", "NN"): either("NN", "VB"),
            ("ADJ", "JJR"): compared("JJR", "ier"),
            ("ADJ", "JJS"): compared("JJS", "iest"),
        }

    def any_word(self, chance: Chance) -> Word:
        """With its usual analysis."""
        form = self._any.draw(chance)
        return Word(form, self._usual[form])

    def has_ambiguous(self, analysis: Analysis) -> bool:
        return analysis[:2] in self._ambiguous

    def ambiguous(self, chance: Chance, analysis: Analysis) -> Word:
        """A word that may have this analysis, but which only its context shows to have it."""
        return Word(self._ambiguous[analysis[:2]].draw(chance), analysis)
