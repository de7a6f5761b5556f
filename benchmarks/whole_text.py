"""Whole-text models from raw text: CoNLL 2018 F1 on the test splits, and speed against UDPipe 1."""

import argparse
import os
import tempfile
from functools import partial
from pathlib import Path

from measuring import again, median_times, on_one_core

import hmmtag
from hmmtag.evaluation.conll2018 import score_whole_text
from hmmtag.evaluation.raw import text_of
from hmmtag.io.reading import read_sentences

CORPORA = Path(os.environ["HMMTAG_CORPORA"])
METRICS = "Words", "Sentences", "UPOS", "UFeats", "Lemmas"
TRAINED_ON = dict.fromkeys(("fr_sequoia", "pt_bosque", "hu_szeged", "tr_imst", "vi_vtb"), "train")
TRAINED_ON |= {"ja_gsd": "dev"}


def path_of(name, split):
    return CORPORA / f"{name}-ud-{split}.conllu.gz"


def gold_of(name, split):
    return list(read_sentences(path_of(name, split), tagged=True))


def print_scores(name, tagger):
    scores = score_whole_text(tagger, gold_of(name, "test"), from_text=True)
    print(f"| {name} |", " | ".join(f"{100 * scores[each].f1:.2f}" for each in METRICS), "|")


def print_speed(tagger, udpipe_path):
    """Each round has a freshly loaded copy of our model, which has seen no word of the text."""
    gold = gold_of("fr_sequoia", "dev") + gold_of("fr_sequoia", "test")
    text, words = text_of(gold), sum(len(sentence.words) for sentence in gold)
    with tempfile.TemporaryDirectory() as folder, on_one_core():
        tagger.save(path := Path(folder, "model"))
        makers = [lambda: partial(hmmtag.load(path).annotate, text)]
        if udpipe_path:
            from ufal.udpipe import Model, Pipeline

            model = Model.load(udpipe_path)
            if model is None:  # UDPipe would crash on it
                raise SystemExit(f"{udpipe_path} is not a UDPipe model")
            pipeline = Pipeline(model, "tokenize", Pipeline.DEFAULT, Pipeline.NONE, "conllu")
            makers.append(again(pipeline.process, text))
        ours, *theirs = median_times(*makers, rounds=9)
        (training,) = median_times(
            again(hmmtag.train_treebank, path_of("fr_sequoia", "train")), rounds=3
        )
    print(f"training: {training:.1f} s; annotate: {words / ours:,.0f} words a second")
    for seconds in theirs:
        print(f"UDPipe: {words / seconds:,.0f} words a second; ratio {seconds / ours:.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("udpipe", nargs="?", help="a French UDPipe model, to time beside ours")
    arguments = parser.parse_args()
    taggers = {name: hmmtag.train_treebank(path_of(name, on)) for name, on in TRAINED_ON.items()}
    for name, tagger in (taggers | {"en_ewt": hmmtag.load("en")}).items():
        print_scores(name, tagger)
    print_speed(taggers["fr_sequoia"], arguments.udpipe)
