"""Whole-text models from raw text: CoNLL 2018 F1 on the test splits, and what a list costs."""

import argparse
import sys
import tempfile
from functools import partial
from pathlib import Path

from corpora import raw_text, treebank
from measuring import (
    PROGRAM,
    command,
    median_times,
    on_one_core,
    peak_megabytes,
    print_header,
    print_row,
    timed,
)

import hmmtag
from hmmtag.evaluation.conll2018 import score_whole_text
from hmmtag.io.reading import read_sentences

METRICS = "Words", "Sentences", "UPOS", "UFeats", "Lemmas"
WITH_LISTS = "fr_sequoia", "pt_bosque", "hu_szeged", "tr_imst", "gl_treegal", "la_perseus", "de_gsd"
WITHOUT_LISTS = "vi_vtb", "cop_scriptorium", "got_proiel", "ko_gsd", "ja_gsd"
HELPERS = {"fr_sequoia": "fr_parisstories", "tr_imst": "tr_atis"}


def trained(name, **options):
    split = "dev" if name in ("de_gsd", "ja_gsd") else "train"
    return hmmtag.train_treebank(treebank(name, split), **options)


def print_scores(label, name, tagger):
    gold = list(read_sentences(treebank(name, "test"), tagged=True))
    scores = score_whole_text(tagger, gold, from_text=True)
    print_row([label, *(f"{100 * scores[each].f1:.2f}" for each in METRICS)])


def accuracy():
    print_header("", *METRICS)
    print_scores("en", "en_ewt", hmmtag.load("en"))
    for name in (*WITH_LISTS, *WITHOUT_LISTS):
        print_scores(name, name, trained(name))
        if name in WITH_LISTS:
            print_scores("with its list", name, trained(name, lemma_list=name[:2]))
        if name in HELPERS:
            options = {"lemma_list": name[:2], "others": [treebank(HELPERS[name], "train")]}
            print_scores(f"and {HELPERS[name]}", name, trained(name, **options))


@on_one_core()
def cost():
    """The text is the test split, repeated to about a million words."""
    print_header("A list adds", "Seconds of training", "MB of file", "MB of memory", "Tagging time")
    for name in ("fr_sequoia", "hu_szeged", "tr_imst", "de_gsd"):
        with tempfile.TemporaryDirectory() as folder:
            text, *models = (Path(folder, own) for own in ("text", "plain", "listed"))
            text.write_text(f"{raw_text(name, 'test')}\n\n" * 100, "utf-8")
            costs = []
            for model, code in zip(models, (None, name[:2]), strict=True):
                tagger, seconds = timed(partial(trained, name, lemma_list=code))
                tagger.save(model)
                load = [sys.executable, "-c", f"import hmmtag; hmmtag.load({str(model)!r})"]
                costs.append((seconds, model.stat().st_size / 1e6, peak_megabytes(load)))
            tag = *PROGRAM, "tag", text, "--output-format", "conllu", "-m"
            plain, listed = median_times(*(command(*tag, model) for model in models))
        added = [f"{new - old:.1f}" for old, new in zip(*costs, strict=True)]
        print_row([name, *added, f"{listed / plain - 1:+.0%}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cost", action="store_true", help="of a lemma list, in place of scores")
    (cost if parser.parse_args().cost else accuracy)()
