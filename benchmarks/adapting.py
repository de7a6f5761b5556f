"""What adapting gains, what it forgets and what it costs; and the cost of a large lexicon.

Run: python benchmarks/adapting.py [accuracy] [speed]
"""

import gzip
import sys
import tempfile
from functools import partial
from itertools import accumulate, takewhile
from pathlib import Path

import corpora
from corpora import Corpus
from measuring import PROGRAM, again, command, median_times, on_one_core, print_header, print_row

import hmmtag
from hmmtag.io.reading import read_sentences

TERMS = 100_000
_UPOS_OF_CLASS = {"n": "NOUN", "v": "VERB", "a": "ADJ", "s": "ADJ", "r": "ADV"}


def gum_halves(column: str) -> tuple[Corpus, Corpus]:
    """The first half of the sentences of each document of GUM dev, and the second."""
    documents: list[Corpus] = []
    for sentence in read_sentences(corpora.treebank("en_gum", "dev"), tagged=True, column=column):
        if "# newdoc" in sentence.rows:
            documents.append([])
        documents[-1].append(list(zip(sentence.words, sentence.tags, strict=True)))
    first = [sentence for own in documents for sentence in own[: len(own) // 2]]
    return first, [sentence for own in documents for sentence in own[len(own) // 2 :]]


def wsj_split() -> tuple[Corpus, Corpus]:
    train, _, test = corpora.load("wsj")
    return train[:300], test


def accuracies(model: str, fixes: Corpus, unseen: Corpus) -> list[tuple[float, float]]:
    """Percent before and after: on unseen text of their kind, on the corrections, on EWT test."""
    parent = hmmtag.load(model)
    adapted = parent.adapt(fixes)
    ewt = list(hmmtag.read_corpus(corpora.treebank("en_ewt", "test"), column=parent.column))
    return [(percent(parent, gold), percent(adapted, gold)) for gold in (unseen, fixes, ewt)]


def percent(tagger: hmmtag.Tagger, gold: Corpus) -> float:
    return 100 * hmmtag.evaluate(tagger, gold).accuracy


def print_accuracy() -> None:
    print_header("Model", "Corrections", "Words", "Unseen text", "The corrections", "EWT test")
    for model, name, (fixes, unseen) in (
        ("en-penn", "WSJ train, 300 sentences", wsj_split()),
        ("en-penn", "GUM dev, first halves", gum_halves("xpos")),
        ("en-upos", "GUM dev, first halves", gum_halves("upos")),
    ):
        changes = [f"{old:.2f} → {new:.2f}" for old, new in accuracies(model, fixes, unseen)]
        print_row([model, name, f"{sum(map(len, fixes)):,}", *changes])


def write_corrections(path: Path, words: int = 10_000) -> None:
    sentences = list(read_sentences(corpora.treebank("en_gum", "dev"), tagged=True))
    sizes = accumulate(len(sentence.words) for sentence in sentences)
    count = len(list(takewhile(lambda size: size < words, sizes))) + 1
    path.write_text("".join(f"{sentence.rows}\n\n" for sentence in sentences[:count]), "utf-8")


def write_terms(path: Path) -> None:
    """WordNet's lemmas, evenly thinned. They are far commoner in text than a field's terms."""
    terms: dict[str, set[str]] = {}
    with gzip.open(corpora.folder() / "wordnet-lemmas.tsv.gz", "rt", encoding="utf-8") as lines:
        next(lines)  # the header
        for lemma, word_class, *_ in (line.split("\t") for line in lines):
            terms.setdefault(lemma, set()).add(_UPOS_OF_CLASS[word_class])
    listed = sorted(terms)
    chosen = (listed[at * len(listed) // TERMS] for at in range(TERMS))
    path.write_text("".join(f"{term}\t{' '.join(terms[term])}\n" for term in chosen), "utf-8")


def print_speed(folder: Path) -> None:
    from hmmtag.cli.options import restricted

    fixes, terms, saved = folder / "fixes.conllu", folder / "terms.tsv", folder / "saved.hmmtag"
    write_corrections(fixes)
    write_terms(terms)
    texts = corpora.unseen_paragraphs()

    def tagging(tagger: hmmtag.Tagger):
        tagger.tag_table(texts[:100])
        return again(tagger.tag_table, texts)

    print_header("Model", "train --init on 10,000 words, s", "Time to tag, adapted / parent")
    for model in ("en-penn", "en"):
        adapting = command(*PROGRAM, "train", fixes, "--init", model, "-o", saved)
        [seconds] = median_times(adapting, rounds=3)
        old, new = median_times(tagging(hmmtag.load(model)), tagging(hmmtag.load(saved)))
        print_row([model, f"{seconds:.1f}", f"{new / old:.2f}"])

    print_header("Model", f"Loading {TERMS:,} terms, s", "Time to tag, with them / without")
    for model in ("en-upos", "en"):
        with_terms = partial(restricted, parent := hmmtag.load(model), str(terms))
        [seconds] = median_times(again(lambda make=with_terms: make().annotate("A word")), rounds=3)
        old, new = median_times(tagging(parent), tagging(with_terms()))
        print_row([model, f"{seconds:.1f}", f"{new / old:.2f}"])


if __name__ == "__main__":
    parts = sys.argv[1:] or ["accuracy", "speed"]
    if "accuracy" in parts:
        print_accuracy()
    if "speed" in parts:
        with on_one_core(), tempfile.TemporaryDirectory() as temporary:
            print_speed(Path(temporary))
