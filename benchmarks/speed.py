"""The shipped models' speed, as ratios to a peer or to ourselves in the same run.

python benchmarks/speed.py [PART]...      parts: library, program, training
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import corpora
import peers
from measuring import best_times, on_one_core, peak_megabytes, print_header, print_row

import hmmtag
from hmmtag.trellis import sums, viterbi

MODELS = {"en-upos": "ewt-upos", "en-penn": "ewt-xpos"}
PROGRAM = [sys.executable, "-m", "hmmtag"]


def compare(what: str, ours: float, against: str, theirs: float, tokens: int | None = None) -> None:
    """Times are shown as tokens a second where `tokens` is given."""
    shown = [f"{tokens / t:,.0f}/s" if tokens else f"{t:.3f} s" for t in (ours, theirs)]
    print_row([what, shown[0], against, shown[1], f"{theirs / ours:.2f}"])


def library() -> None:
    text = corpora.unseen_text()
    tokens = sum(map(len, text))
    for model, corpus in MODELS.items():
        train = corpora.load(corpus)[0]
        with on_one_core():
            rustling, tnt = peers.train_rustling(train), peers.train_nltk_tnt(train)
        one_core(hmmtag.load(model), model, text, train, rustling, tnt)
        tag_sents = hmmtag.load(model).tag_sents
        two, one = best_times(partial(tag_sents, text, threads=2), partial(tag_sents, text))
        compare(f"{model} `threads=2`", two, "`threads=1`", one, tokens)


@on_one_core()
def one_core(tagger, model, text, train, rustling, tnt) -> None:
    tokens, few = sum(map(len, text)), text[:8000]
    table = {word: tag for sentence in train for word, tag in sentence}
    batch, theirs, looked_up, singly = best_times(
        lambda: tagger.tag_sents(text),
        lambda: rustling(text),
        lambda: [[(word, table.get(word, "NN")) for word in words] for words in text],
        lambda: [tagger.tag(words) for words in text],
    )
    compare(f"{model} `tag_sents`", batch, "rustling's HMM", theirs, tokens)
    compare(f"{model} `tag_sents`", batch, "a bare dict look-up", looked_up, tokens)
    ours, theirs = best_times(lambda: tagger.tag_sents(few), lambda: tnt(few), rounds=2)
    compare(f"{model} `tag_sents`", ours, "NLTK's TnT", theirs, sum(map(len, few)))
    compare(f"{model} `tag`, a sentence a call", singly, "`tag_sents`", batch, tokens)

    scorer = tagger._decoder.scorer(text)
    both_ways, best_path = best_times(
        partial(sums.decode_by_posterior, scorer), partial(viterbi.decode, scorer), rounds=3
    )
    compare(f"{model} posteriors, kernel", both_ways, "Viterbi, kernel", best_path, tokens)
    ours, theirs = best_times(
        partial(each, tagger.posteriors, text), partial(each, tagger.tag, text), rounds=3
    )
    compare(f"{model} `posteriors`", ours, "`tag`", theirs, tokens)


def each(call: Callable[[list[str]], object], text: list[list[str]]) -> None:
    for words in text:
        call(words)


def program() -> None:
    import spacy

    def run(*command: object) -> Callable[[], object]:
        arguments = [*map(str, command)]
        return partial(subprocess.run, arguments, stdout=subprocess.DEVNULL, check=True)

    def tokenise() -> None:
        # A new tokeniser each time, or its cache would already hold the whole text.
        for _ in tokenisers.pop().pipe(paragraphs):
            pass

    paragraphs = corpora.unseen_paragraphs()
    with tempfile.TemporaryDirectory() as folder:
        raw, out, short = (Path(folder, name) for name in ("raw.txt", "out.txt", "short.txt"))
        raw.write_text("\n\n".join(paragraphs))
        short.write_text("Time flies like an arrow.\n")
        with on_one_core():
            for model in MODELS:
                tokenisers = [spacy.blank("en").tokenizer for _ in range(3)]
                ours, theirs = best_times(
                    run(*PROGRAM, "tag", raw, "-o", out, "-m", model), tokenise, rounds=3
                )
                compare(
                    f"`hmmtag tag -m {model}`, raw file", ours, "spaCy's tokeniser alone", theirs
                )
        ours, theirs = best_times(
            run(*PROGRAM, "tag", short), run(sys.executable, "-c", "import numpy"), rounds=10
        )
        megabytes = peak_megabytes([*PROGRAM, "tag", short])
        compare(f"`hmmtag tag`, one sentence ({megabytes:.0f} MB)", ours, "`import numpy`", theirs)

        # Starting up cannot be shared, so this needs a longer run. The file outlasts any cache.
        raw.write_text("\n\n".join(paragraphs * 10))
        command = [*PROGRAM, "tag", raw, "-o", os.devnull]
        two, one = best_times(run(*command, "--jobs", 2), run(*command), rounds=3)
        compare("`hmmtag tag --jobs 2`, that file 10 times", two, "`--jobs 1`", one)


@on_one_core()
def training() -> None:
    for corpus in MODELS.values():
        train = corpora.load(corpus)[0]
        (ours,) = best_times(partial(hmmtag.train, train), rounds=3)
        (theirs,) = best_times(partial(peers.train_nltk_perceptron, train), rounds=1)
        compare(f"training on {corpus}", ours, "NLTK's perceptron", theirs)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (library, program, training)}
    print_header("What", "hmmtag", "Against", "Its figure", "Times as fast")
    for name in sys.argv[1:] or parts:
        parts[name]()
