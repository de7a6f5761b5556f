"""Step 2: have the teacher label a source."""

import gzip
from pathlib import Path

from recipe.sources import Sentence
from recipe.teacher import Teacher, batches

_BATCH_PIECES = 1500


def write_labels(teacher: Teacher, sentences: list[Sentence], path: Path) -> None:
    """As CoNLL-U. The file appears only when it is whole."""
    for batch in batches([teacher.encode(sentence) for sentence in sentences], _BATCH_PIECES):
        chosen = iter(teacher.choose(batch))
        for item in batch:
            item.sentence.analyses = [next(chosen) for _ in item.sentence.words]
    with gzip.open(path.with_suffix(".partial"), "wt", 3, "utf-8") as file:
        for sentence in sentences:
            rows = enumerate(zip(sentence.words, sentence.analyses, strict=True), 1)
            for number, (word, analysis) in rows:
                print(number, word, "_", *analysis, *"____", sep="\t", file=file)
            print(file=file)
    path.with_suffix(".partial").replace(path)
