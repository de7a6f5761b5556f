"""Step 2: have the teacher label a source.

Labelling takes hours, so each sentence's labels are kept as they come, under its words. A stopped
run loses little, and after a change to the splitter only the changed sentences are labelled again.
"""

import gzip
import json
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from recipe.sources import Analysis, Sentence

_SENTENCES_A_COMMIT = 1000


class Label(NamedTuple):
    """Of one word. The runner-up is kept so that weighing labels needs no second labelling."""

    best: int  # among the teacher's analyses
    best_probability: float
    second: int
    second_probability: float


Labeller = Callable[[list[Sentence]], list[list[Label]]]


def label_sentences(
    sentences: Sequence[Sentence], analyses: Sequence[Analysis], labeller: Labeller, cache: Path
) -> None:
    """Fill in the sentences' analyses. `labeller` sees only those that `cache` lacks."""
    with closing(sqlite3.connect(cache)) as database:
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
                database.executemany("INSERT INTO labels VALUES (?, ?)", rows)
        for sentence in sentences:
            words = json.loads(cached(_key(sentence)) or "")
            sentence.analyses = [analyses[Label(*word).best] for word in words]


def _key(sentence: Sentence) -> str:
    """All that the teacher is told of a sentence."""
    return json.dumps([sentence.words, sentence.allowed], sort_keys=True, separators=(",", ":"))


def write_conllu(sentences: Sequence[Sentence], path: Path) -> None:
    with gzip.open(path, "wt", 1, "utf-8") as file:
        for sentence in sentences:
            rows = enumerate(zip(sentence.words, sentence.analyses, strict=True), 1)
            lines = (
                "\t".join([str(number), word, "_", *analysis, *"____"])
                for number, (word, analysis) in rows
            )
            file.write("\n".join(lines) + "\n\n")
