"""Step 2: have the teacher label a source.

Labelling takes hours, so each sentence's labels are kept as they come, under its words. A stopped
run loses little, and after a change to the splitter only the changed sentences are labelled again.
"""

import json
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import NamedTuple

from recipe.sources import Analysis, Sentence, Word, Words

_SENTENCES_A_COMMIT = 1000
_DOUBT_STEPS = 20  # from 0 to 1


class Label(NamedTuple):
    """Of one word."""

    best: int  # among the teacher's analyses
    best_probability: float
    second: int
    second_probability: float


Labeller = Callable[[list[Sentence]], list[list[Label]]]


def label_sentences(
    sentences: Sequence[Sentence], analyses: Sequence[Analysis], labeller: Labeller, kept: Path
) -> list[Words]:
    """`labeller` sees only the sentences that the file `kept` lacks."""

    @cache  # most words repeat, and millions then fit in memory
    def word_of(form: str, best: int, second: int, doubt: float) -> Word:
        return Word(form, analyses[best], analyses[second] if doubt else None, doubt)

    def labelled(form: str, label: Label) -> Word:
        doubt = label.second_probability / (label.best_probability + label.second_probability)
        steps = round(doubt * _DOUBT_STEPS)
        return word_of(form, label.best, steps and label.second, steps / _DOUBT_STEPS)

    with closing(sqlite3.connect(kept)) as database:
        database.execute(
            "CREATE TABLE IF NOT EXISTS labels (sentence TEXT PRIMARY KEY, words TEXT)"
        )

        def cached(key: str) -> str | None:
            rows = database.execute("SELECT words FROM labels WHERE sentence = ?", [key])
            return next((words for (words,) in rows), None)

        by_key = {_key(sentence): sentence for sentence in sentences}
        missing = [key for key in by_key if cached(key) is None]
        missing.sort(key=lambda key: len(by_key[key].words))  # like lengths need less padding
        for start in range(0, len(missing), _SENTENCES_A_COMMIT):
            keys = missing[start : start + _SENTENCES_A_COMMIT]
            labels = map(json.dumps, labeller([by_key[key] for key in keys]))
            with database:
                rows = zip(keys, labels, strict=True)
                database.executemany("INSERT OR IGNORE INTO labels VALUES (?, ?)", rows)
        return [
            [*map(labelled, sentence.words, map(Label._make, json.loads(cached(_key(sentence)))))]
            for sentence in sentences
        ]


def _key(sentence: Sentence) -> str:
    """All that the teacher is told of a sentence."""
    return json.dumps([sentence.words, sentence.allowed], sort_keys=True, separators=(",", ":"))
