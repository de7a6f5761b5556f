"""The shipped models' speed, as ratios to a peer or to ourselves in the same run."""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import corpora
import english
import peers
import pyarrow
from measuring import again, median_times, on_one_core, peak_megabytes, print_header, print_row

import hmmtag

MODELS = {"en-upos": "ewt-upos", "en-penn": "ewt-xpos"}
PROGRAM = [sys.executable, "-m", "hmmtag"]


def compare(what: str, ours: float, against: str, theirs: float, tokens: int | None = None) -> None:
    """Times are shown as tokens a second where `tokens` is given."""
    shown = [f"{tokens / t:,.0f}/s" if tokens else f"{t:.3f} s" for t in (ours, theirs)]
    print_row([what, shown[0], against, shown[1], f"{theirs / ours:.2f}"])


def fresh(
    model: str, text: list[list[str]], threads: int = 1
) -> Callable[[], Callable[[], object]]:
    return lambda: partial(hmmtag.load(model).tag_sents, text, threads)


def fresh_table(model: str, column: object) -> Callable[[], Callable[[], object]]:
    return lambda: partial(hmmtag.load(model).tag_table, column)


def library(asked: argparse.Namespace) -> None:
    text, column = corpora.unseen_text(), pyarrow.array(corpora.unseen_paragraphs())
    tokens = sum(map(len, text))
    for model, corpus in MODELS.items():
        with on_one_core():
            rustling = peers.train_rustling(corpora.load(corpus)[0])
            ours, table, theirs = median_times(
                fresh(model, text), fresh_table(model, column), again(rustling, text), rounds=9
            )
        compare(f"{model} `tag_sents`", ours, "rustling's HMM", theirs, tokens)
        table *= tokens / len(hmmtag.load(model).tag_table(column))  # it cuts a few more tokens
        compare(f"{model} `tag_table`, from raw text", table, "rustling's HMM", theirs, tokens)
    two, one = median_times(fresh("en-penn", text, 2), fresh("en-penn", text), rounds=3)
    compare("en-penn `threads=2`", two, "`threads=1`", one, tokens)
    on_a_part(text[:5000], asked.spacy)


@on_one_core()
def on_a_part(text: list[list[str]], spacy_model: str | None) -> None:
    """The slower rivals get less text."""
    tagger, tokens = hmmtag.load("en-penn"), sum(map(len, text))
    train = corpora.load("ewt-xpos")[0]
    rivals = {
        "NLTK's TnT": peers.train_nltk_tnt(train),
        "NLTK's perceptron": peers.train_nltk_perceptron(train),
    }
    if spacy_model:
        rivals["spaCy's small model, tagger only"] = english.spacy_labeller(spacy_model)
    for name, rival in rivals.items():
        ours, theirs = median_times(fresh("en-penn", text), again(rival, text), rounds=3)
        compare("en-penn `tag_sents`", ours, name, theirs, tokens)
    batch, singly, posteriors = median_times(
        again(tagger.tag_sents, text),
        again(each, tagger.tag, text),
        again(each, tagger.posteriors, text),
    )
    compare("en-penn `tag`, a sentence a call", singly, "`tag_sents`", batch, tokens)
    compare("en-penn `posteriors`", posteriors, "`tag`", singly, tokens)


def each(call: Callable[[list[str]], object], text: list[list[str]]) -> None:
    for words in text:
        call(words)


def run(*command: object) -> Callable[[], Callable[[], object]]:
    return again(
        partial(subprocess.run, [*map(str, command)], stdout=subprocess.DEVNULL, check=True)
    )


def program(asked: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        raw, short = Path(folder, "raw.txt"), Path(folder, "short.txt")
        raw.write_text("\n\n".join(corpora.unseen_paragraphs() * 9))
        short.write_text("Time flies like an arrow.\n")
        tag = ["tag", raw, "-o", os.devnull]
        if asked.earlier:
            with on_one_core():
                ours, theirs = median_times(run(*PROGRAM, *tag), run(asked.earlier, *tag), rounds=3)
            compare("`hmmtag tag`, 10M raw tokens", ours, "the earlier hmmtag", theirs)
        two, one = median_times(run(*PROGRAM, *tag, "--jobs", 2), run(*PROGRAM, *tag), rounds=3)
        compare("The same, `--jobs 2`", two, "`--jobs 1`", one)
        ours, theirs = median_times(
            run(*PROGRAM, "tag", short), run(sys.executable, "-c", "import numpy"), rounds=11
        )
        megabytes = peak_megabytes([*PROGRAM, "tag", short])
        compare(f"`hmmtag tag`, one sentence ({megabytes:.0f} MB)", ours, "`import numpy`", theirs)


@on_one_core()
def sampling(asked: argparse.Namespace) -> None:
    count = 100_000
    tokens = sum(map(len, hmmtag.load().sample(count, seed=0)))
    command = ["sample", "--seed", 0, "-n"]
    (ours,) = median_times(run(*PROGRAM, *command, count), rounds=3)
    print_row(["`hmmtag sample`", f"{tokens / ours:,.0f}/s", "", "", ""])


@on_one_core()
def training(asked: argparse.Namespace) -> None:
    train = corpora.load("ewt-upos")[0]
    (ours,) = median_times(again(hmmtag.train, train), rounds=3)
    (theirs,) = median_times(again(peers.train_nltk_perceptron, train), rounds=1)
    compare("Training on ewt-upos", ours, "NLTK's perceptron", theirs)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (library, program, sampling, training)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=parts)
    parser.add_argument("--spacy", metavar="FOLDER", help="of en_core_web_sm")
    parser.add_argument("--earlier", metavar="PROGRAM", help="another release's hmmtag command")
    arguments = parser.parse_args()
    print_header("What", "hmmtag", "Against", "Its figure", "Times as fast")
    for name in arguments.only or parts:
        parts[name](arguments)
