"""The shipped models' speed, as ratios to a peer or to ourselves in the same run."""

import argparse
import gc
import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import corpora
import english
import peers
import pyarrow
from measuring import (
    PROGRAM,
    again,
    command,
    median_times,
    on_one_core,
    print_header,
    print_row,
)

import hmmtag
from hmmtag.api.loading import forget_models

MODELS = {"en-upos": "ewt-upos", "en-penn": "ewt-xpos"}


def compare(what: str, ours: float, against: str, theirs: float, tokens: int | None = None) -> None:
    """Times are shown as tokens a second where `tokens` is given."""
    shown = [f"{tokens / t:,.0f}/s" if tokens else f"{t:.3f} s" for t in (ours, theirs)]
    print_row([what, shown[0], against, shown[1], f"{theirs / ours:.2f}"])


def cold(model: str, counts_only: bool = False) -> hmmtag.Tagger:
    """A tagger that shares no table or cache with an earlier one, which nobody may still hold."""
    forget_models()
    gc.unfreeze()
    gc.collect()
    return hmmtag.load(model, counts_only=counts_only)


def fresh(
    model: str, text: list[list[str]], threads: int = 1, counts_only: bool = False
) -> Callable[[], Callable[[], object]]:
    return lambda: partial(cold(model, counts_only).tag_sents, text, threads)


def fresh_table(model: str, column: object, threads: int = 1) -> Callable[[], Callable[[], object]]:
    return lambda: partial(cold(model).tag_table, column, threads)


@on_one_core()
def whole(asked: argparse.Namespace) -> None:
    """From raw text to sentences, words, tags, features and lemmas."""
    if asked.spacy:
        text = corpora.unseen_paragraphs()[:1000]
        beside("en", "en", text, "spaCy's small model", spacy_annotator(asked.spacy))
    if asked.udpipe:
        text = [corpora.raw_text("fr_sequoia", split) for split in ("dev", "test")]
        with tempfile.TemporaryDirectory() as folder:
            french = hmmtag.train_treebank(corpora.treebank("fr_sequoia", "train"))
            french.save(path := str(Path(folder, "model")))
            beside("French", path, text, "UDPipe 1", udpipe_annotator(asked.udpipe))


def beside(name: str, model: str, texts: list[str], peer: str, annotate: Callable) -> None:
    words = len(hmmtag.load(model).tag_table(texts))
    objects, table, theirs = median_times(
        lambda: partial(each, cold(model).annotate, texts),
        fresh_table(model, texts),
        again(annotate, texts),
    )
    compare(f"{name} `annotate`", objects, peer, theirs, words)
    compare(f"{name} `tag_table`", table, peer, theirs, words)


def spacy_annotator(folder: str) -> Callable[[list[str]], object]:
    """Its quick sentence splitter stands in for the parser, and it finds no entities."""
    import spacy

    nlp = spacy.load(folder, exclude=["parser", "ner"])
    nlp.enable_pipe("senter")
    return lambda texts: list(nlp.pipe(texts))


def udpipe_annotator(path: str) -> Callable[[list[str]], object]:
    from ufal.udpipe import Model, Pipeline

    if (model := Model.load(path)) is None:  # UDPipe would crash on it
        raise SystemExit(f"{path} is not a UDPipe model")

    def annotate(texts: list[str]) -> None:
        each(Pipeline(model, "tokenize", Pipeline.DEFAULT, Pipeline.NONE, "conllu").process, texts)

    return annotate


def library(asked: argparse.Namespace) -> None:
    text, column = corpora.unseen_text(), pyarrow.array(corpora.unseen_paragraphs())
    tokens = sum(map(len, text))
    for model, corpus in MODELS.items():
        with on_one_core():
            rustling = peers.train_rustling(corpora.load(corpus)[0])
            ours, counted, table, theirs = median_times(
                fresh(model, text),
                fresh(model, text, counts_only=True),
                fresh_table(model, column),
                again(rustling, text),
            )
        compare(f"{model} `tag_sents`", ours, "rustling's HMM", theirs, tokens)
        compare("The same, with counts only", counted, "rustling's HMM", theirs, tokens)
        table *= tokens / len(hmmtag.load(model).tag_table(column))  # it cuts a few more tokens
        compare(f"{model} `tag_table`, from raw text", table, "rustling's HMM", theirs, tokens)


@on_one_core()
def slow_peers(asked: argparse.Namespace) -> None:
    text = corpora.unseen_text()[:5000]
    tokens = sum(map(len, text))
    train = corpora.load("ewt-xpos")[0]
    rivals = {
        "NLTK's TnT": peers.train_nltk_tnt(train),
        "NLTK's perceptron": peers.train_nltk_perceptron(train),
    }
    if asked.spacy:
        rivals["spaCy's small model, tagger only"] = english.spacy_labeller(asked.spacy)
    for name, rival in rivals.items():
        ours, theirs = median_times(fresh("en-penn", text), again(rival, text), rounds=3)
        compare("en-penn `tag_sents`", ours, name, theirs, tokens)
    tagger = hmmtag.load("en-penn")
    batch, singly, posteriors = median_times(
        again(tagger.tag_sents, text),
        again(each, tagger.tag, text),
        again(each, tagger.posteriors, text),
    )
    compare("en-penn `tag`, a sentence a call", singly, "`tag_sents`", batch, tokens)
    compare("en-penn `posteriors`", posteriors, "`tag`", singly, tokens)


def each(call: Callable, inputs: list) -> None:
    for one in inputs:
        call(one)


def two_cores(asked: argparse.Namespace) -> None:
    paragraphs = corpora.unseen_paragraphs() * 9
    with tempfile.TemporaryDirectory() as folder:
        (raw := Path(folder, "raw.txt")).write_text("\n\n".join(paragraphs), "utf-8")
        tag = [*PROGRAM, "tag", raw, "-m", "en", "--output-format", "conllu", "-o", os.devnull]
        two, one = median_times(command(*tag, "--jobs", 2), command(*tag), rounds=3)
    compare("`hmmtag tag -m en --jobs 2`, 10M tokens", two, "`--jobs 1`", one)
    column = pyarrow.array(corpora.unseen_paragraphs())
    two, one = median_times(fresh_table("en", column, 2), fresh_table("en", column))
    compare("en `tag_table(threads=2)`", two, "`threads=1`", one)
    text = corpora.unseen_text()
    two, one = median_times(fresh("en-penn", text, 2), fresh("en-penn", text))
    compare("en-penn `tag_sents(threads=2)`", two, "`threads=1`", one)


@on_one_core()
def sampling(asked: argparse.Namespace) -> None:
    count = 100_000
    tokens = sum(map(len, hmmtag.load().sample(count, seed=0)))
    (ours,) = median_times(command(*PROGRAM, "sample", "--seed", 0, "-n", count), rounds=3)
    print_row(["`hmmtag sample`", f"{tokens / ours:,.0f}/s", "", "", ""])


@on_one_core()
def training(asked: argparse.Namespace) -> None:
    train = corpora.load("ewt-upos")[0]
    (ours,) = median_times(again(hmmtag.train, train), rounds=3)
    (theirs,) = median_times(again(peers.train_nltk_perceptron, train), rounds=1)
    compare("Training on ewt-upos", ours, "NLTK's perceptron", theirs)
    french = again(hmmtag.train_treebank, corpora.treebank("fr_sequoia", "train"))
    print_row(
        ["Training on all of French", f"{median_times(french, rounds=3)[0]:.1f} s", *[""] * 3]
    )


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (whole, library, slow_peers, two_cores, sampling, training)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=parts)
    parser.add_argument("--spacy", metavar="FOLDER", help="of en_core_web_sm")
    parser.add_argument("--udpipe", metavar="FILE", help="a UDPipe 1 model of French-Sequoia")
    arguments = parser.parse_args()
    print_header("What", "hmmtag", "Against", "Its figure", "Times as fast")
    for name in arguments.only or parts:
        parts[name](arguments)
