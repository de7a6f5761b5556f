"""Whole-text models from raw text: CoNLL 2018 F1 on the test splits."""

from corpora import treebank
from measuring import print_header, print_row

import hmmtag
from hmmtag.evaluation.conll2018 import score_whole_text
from hmmtag.io.reading import read_sentences

METRICS = "Words", "Sentences", "UPOS", "UFeats", "Lemmas"
TRAINED_ON = dict.fromkeys(("fr_sequoia", "pt_bosque", "hu_szeged", "tr_imst", "vi_vtb"), "train")
TRAINED_ON |= dict.fromkeys(
    ("cop_scriptorium", "gl_treegal", "got_proiel", "ko_gsd", "la_perseus"), "train"
)
TRAINED_ON |= {"ja_gsd": "dev"}

if __name__ == "__main__":
    taggers = {name: hmmtag.train_treebank(treebank(name, on)) for name, on in TRAINED_ON.items()}
    print_header("", *METRICS)
    for name, tagger in (taggers | {"en_ewt": hmmtag.load("en")}).items():
        gold = list(read_sentences(treebank(name, "test"), tagged=True))
        scores = score_whole_text(tagger, gold, from_text=True)
        print_row([name, *(f"{100 * scores[each].f1:.2f}" for each in METRICS)])
