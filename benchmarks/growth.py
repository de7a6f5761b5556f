"""How memory and time grow with the input. It takes several minutes and 2 GB of temporary files.

python benchmarks/growth.py [PART]...      parts: tagging, whole, tables, training, tagset
"""

import os
import random
import sys
import tempfile
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import accumulate, cycle, islice
from pathlib import Path

import corpora
from measuring import PROGRAM, peak_megabytes, print_header, print_row, timed

import hmmtag


def measure(what: str, lines: Iterable[str], *arguments: object) -> None:
    with tempfile.NamedTemporaryFile("w", suffix=".txt") as file:
        file.writelines(lines)
        file.flush()
        megabytes, seconds = timed(partial(peak_megabytes, [*PROGRAM, *arguments, file.name]))
    print_row([what, f"{seconds:.1f}", f"{megabytes:.0f}"])


def first_tokens(sentences: list[list[str]], count: int, end: str) -> Iterator[str]:
    for words in cycle(sentences):
        if count <= 0:
            return
        count -= len(words)
        yield " ".join(words) + end


def new_words(count: int) -> Iterator[str]:
    letters = str.maketrans("0123456789", "bdgklmnprs")
    for first in range(0, count, 20):
        yield " ".join([f"z{n}".translate(letters) for n in range(first, first + 20)]) + "\n"


def tagging() -> None:
    text = corpora.unseen_text()
    kinds = {
        "Brown's words repeated": partial(first_tokens, text, end="\n"),
        "the same with no line break": partial(first_tokens, text, end=" "),
        "every word new": new_words,
    }
    for kind, lines in kinds.items():
        for millions in (10, 100):
            options = ["--input-format", "text", "-o", os.devnull]
            measure(f"tagging {millions}M tokens, {kind}", lines(millions * 10**6), "tag", *options)


def whole() -> None:
    """Raw text to lemmas."""
    text, options = corpora.unseen_text(), ["tag", "-m", "en", "-o", os.devnull]
    for millions in (3, 30):
        lines = first_tokens(text, millions * 10**6, "\n")
        measure(f"-m en to CoNLL-U, {millions}M tokens", lines, *options, "--output-format=conllu")
    cell = " ".join(corpora.unseen_paragraphs() * 2).replace('"', "")[: 10**7]
    options += ["--text-column=text", "--output-format=csv"]
    measure("-m en to CSV, one cell of 10 MB", [f'id,text\n1,"{cell}"\n'], *options)


def tables() -> None:
    """Brown's sentences, one a row, in the row groups that pyarrow makes by default."""
    import pyarrow
    from pyarrow import parquet

    sentences = [" ".join(words) for words in corpora.unseen_text()]
    for count in (100_000, 1_000_000):
        table = pyarrow.table({"id": range(count), "text": [*islice(cycle(sentences), count)]})
        with tempfile.TemporaryDirectory() as folder:
            parquet.write_table(table, source := Path(folder, "in.parquet"))
            options = ["--text-column", "text", "-o", Path(folder, "out.parquet")]
            megabytes, seconds = timed(partial(peak_megabytes, [*PROGRAM, "tag", source, *options]))
        print_row([f"tagging {count:,} rows of Parquet", f"{seconds:.1f}", f"{megabytes:.0f}"])


def training() -> None:
    brown = [[f"{word}/{tag}" for word, tag in sentence] for sentence in corpora.load("brown")[0]]
    for tokens, kind in ((10**5, "of Brown"), (10**6, "of Brown"), (10**7, "of Brown repeated")):
        lines = first_tokens(brown, tokens, "\n")
        measure(f"training on {tokens:,} tokens {kind}", lines, "train", "-o", os.devnull)


def tagset() -> None:
    """4,500 tags and 500,000 tokens, with tags, stems and endings all Zipf-distributed."""
    draw = random.Random(0)

    def zipf(size: int, count: int) -> list[int]:
        weights = list(accumulate(1 / rank for rank in range(1, size + 1)))
        return draw.choices(range(size), cum_weights=weights, k=count)

    def syllables(count: int) -> str:
        return "".join(draw.choice("bdklmnprstvz") + draw.choice("aeiouy") for _ in range(count))

    stems, endings = [syllables(3) for _ in range(5000)], [syllables(2) for _ in range(4500)]
    pairs = zip(zipf(5000, 500_000), zipf(4500, 500_000), strict=True)
    tokens = (f"{stems[stem]}{endings[tag]}/T{tag}" for stem, tag in pairs)
    lines = iter(lambda: " ".join(islice(tokens, 20)) + "\n", "\n")
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model")
        measure("training on 500,000 tokens with 4,500 tags", lines, "train", "-o", model)
        tagger = hmmtag.load(model)
    seconds = timed(partial(tagger.tag, [syllables(6) for _ in range(200)]))[1]
    print_row(["tagging 200 unknown words in a row with that model", f"{seconds:.3f}", ""])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (tagging, whole, tables, training, tagset)}
    print_header("What", "Seconds", "Peak MB")
    for name in sys.argv[1:] or parts:
        parts[name]()
