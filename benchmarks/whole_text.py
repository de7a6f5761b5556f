"""Whole-text models from raw text: CoNLL 2018 F1 on the test splits, and speed against UDPipe 1.

With a French UDPipe model as its argument, it also times that (pip install ufal.udpipe).
"""

import os
import pickle
import sys
from pathlib import Path
from statistics import median
from time import perf_counter

import hmmtag
from hmmtag.corpus import read_sentences
from hmmtag.evaluation.conll2018 import score_whole_text
from hmmtag.evaluation.raw import text_of
from hmmtag.tagger import parts_of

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


def seconds(work, *arguments):
    start = perf_counter()
    work(*arguments)
    return perf_counter() - start


def print_speed(tagger, udpipe_path):
    """Each round has a fresh copy of our model, which remembers no word of the text."""
    gold = gold_of("fr_sequoia", "dev") + gold_of("fr_sequoia", "test")
    text, words = text_of(gold), sum(len(sentence.words) for sentence in gold)
    if udpipe_path:
        from ufal.udpipe import Model, Pipeline

        model = Model.load(udpipe_path)
        pipeline = Pipeline(model, "tokenize", Pipeline.DEFAULT, Pipeline.NONE, "conllu")
    ours, theirs = [], []
    for _ in range(5):
        fresh = pickle.loads(pickle.dumps(tagger))
        parts_of(fresh).warm_up()
        ours.append(seconds(fresh.annotate, text))
        if udpipe_path:
            theirs.append(seconds(pipeline.process, text))
    print(f"annotate: {words / median(ours):,.0f} words a second")
    if theirs:
        print(f"UDPipe: {words / median(theirs):,.0f}; ratio {median(theirs) / median(ours):.1f}")


if __name__ == "__main__":
    taggers = {name: hmmtag.train_treebank(path_of(name, on)) for name, on in TRAINED_ON.items()}
    for name, tagger in (taggers | {"en_ewt": hmmtag.load("en")}).items():
        print_scores(name, tagger)
    print_speed(taggers["fr_sequoia"], sys.argv[1] if sys.argv[1:] else None)
