"""What corrected sentences add to an HMM's counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats, Ints, group
from hmmtag.core.counts import check_tagset_size
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.markov.transitions import Trigrams


@dataclass(frozen=True)
class Additions:
    """An event is a step from one word to the next, or to or from a sentence's edge, whose tag is
    the id past the last. Only steps to or from a word that was given a tag are counted, so that the
    model's guess at a blank serves as context and does not confirm itself."""

    lexicon: Lexicon  # the old one, with the new counts. Its forms keep their ids
    tag_ids: Ints  # [old tags + 1] their ids now
    sentences: Sequence[Sequence[str]]
    word_tags: Ints  # [their words]
    word_weights: Floats  # 0 for a blank
    # [events]. A form is -1 at the edge, or if it is blank and unknown.
    previous_form: Ints
    form: Ints
    second_previous: Ints
    previous: Ints
    tag: Ints
    weight: Floats
    is_given: NDArray[np.bool_]  # the step leads to a word that was given its tag

    @classmethod
    def of(
        cls,
        old: Lexicon,
        sentences: Sequence[Sequence[str]],
        tags: Sequence[str],
        weights: Floats,
    ) -> "Additions":
        """`tags` has one for each word, and so has `weights`. A blank has a guess, of weight 0."""
        words = [word for sentence in sentences for word in old.spell_sentence(sentence)]
        given_words = {word for word, weight in zip(words, weights, strict=True) if weight}
        forms = [*old.forms, *sorted(given_words - old.form_ids.keys())]
        names = sorted({*old.tags, *tags})
        check_tagset_size(len(names))
        form_ids = old.form_ids | {forms[at]: at for at in range(len(old.forms), len(forms))}
        ids, edge = {name: at for at, name in enumerate(names)}, len(names)
        tag_ids = np.array([*map(ids.__getitem__, old.tags), edge], np.int64)

        # Running text, with an edge after each sentence. So the last stands before the first too.
        ends = np.cumsum([*map(len, sentences)])
        form = np.insert(np.array([form_ids.get(word, -1) for word in words], np.int64), ends, -1)
        word_tags = np.array([ids[name] for name in tags], np.int64)
        tag = np.insert(word_tags, ends, edge)
        weight = np.insert(weights, ends, 0)
        given = weight > 0
        previous = np.roll(tag, 1)
        second_previous = np.where(previous == edge, edge, np.roll(tag, 2))

        entries = group(
            np.append(old.form, form[given]), np.append(tag_ids[old.tag], tag[given]), in_runs=True
        )
        count = entries.total(np.append(old.count, weight[given]))
        lexicon = Lexicon.of(forms, names, entries.keys, count, old.respells)
        weight = np.where(given, weight, np.roll(weight, 1))
        counted = weight > 0
        events: list[NDArray[Any]] = [
            np.roll(form, 1),
            form,
            second_previous,
            previous,
            tag,
            weight,
            given,
        ]
        events = [column[counted] for column in events]
        return cls(lexicon, tag_ids, sentences, word_tags, weights, *events)

    def added_to(self, old: Trigrams) -> Trigrams:
        return Trigrams.count_rows(
            np.append(self.tag_ids[old.previous], self.previous),
            np.append(self.tag_ids[old.second_previous], self.second_previous),
            np.append(self.tag_ids[old.tag], self.tag),
            np.append(old.count, self.weight),
        )
