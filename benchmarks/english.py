"""English in and out of domain, on gold tokens: the shipped models, and spaCy's if it is given.

python benchmarks/english.py [FOLDER OF en_core_web_sm]
"""

import gzip
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import corpora
from measuring import print_header, print_row

import hmmtag

Label = Callable[[list[list[str]]], list[list[str]]]
TESTS = Path(__file__).parents[1] / "tests"
TYPED = ("everyday.txt", "typed.txt")
TREEBANKS = {"EWT dev": "en_ewt-ud-dev", "EWT test": "en_ewt-ud-test", "GUM dev": "en_gum-ud-dev"}


def accuracies(label: Label, column: str) -> dict[str, float]:
    figures = {}
    for name, file in TREEBANKS.items():
        gold = list(hmmtag.read_corpus(corpora.folder() / f"{file}.conllu.gz", column=column))
        pairs = given_and_gold(label, gold)
        figures[name] = 100 * sum(given == tag for given, tag in pairs) / len(pairs)
    marked = [pair for pair in given_and_gold(label, noun_verb()) if pair[1] != "_"]
    is_verb = [
        given.startswith(("VB", "MD", "VERB", "AUX")) == (tag == "VERB") for given, tag in marked
    ]
    return figures | {"noun-verb dev": 100 * sum(is_verb) / len(is_verb)}


def given_and_gold(label: Label, gold: corpora.Corpus) -> list[tuple[str, str]]:
    labelled = zip(label(corpora.words_of(gold)), gold, strict=True)
    return [
        (given, tag)
        for tags, pairs in labelled
        for given, (_, tag) in zip(tags, pairs, strict=True)
    ]


def noun_verb() -> corpora.Corpus:
    """One word of each sentence is VERB or NON-VERB, and the rest are _."""
    with gzip.open(corpora.folder() / "noun-verb-dev.conll.gz", "rt", encoding="utf-8") as file:
        blocks = [block.split("\n") for block in file.read().strip().split("\n\n")]
    rows = [[line.split("\t") for line in block if line[:1].isdigit()] for block in blocks]
    return [[(cells[1], cells[3]) for cells in sentence] for sentence in rows]


def differing_sentences() -> float:
    """Of the news text, the percentage where the xpos of `en` is not the tag of `en-penn`."""
    text = gzip.decompress(
        (corpora.folder() / "english-text" / "news.txt.gz").read_bytes()
    ).decode()
    pairs = zip(hmmtag.load("en").annotate(text), hmmtag.load().tag_text(text), strict=True)
    differs = [[w.xpos for w in words] != [t.tag for t in tokens] for words, tokens in pairs]
    return 100 * sum(differs) / len(differs)


def right_lines(label: Label, name: str) -> int:
    lines = (TESTS / name).read_text("utf-8").splitlines()
    gold = [[token.partition("/")[::2] for token in line.split()] for line in lines]
    return sum(all(tag in ("", given) for given, tag in given_and_gold(label, [s])) for s in gold)


def spacy_labeller(folder: str, attribute: str = "tag_") -> Label:
    """Only the parts of the pipeline that tagging needs are run."""
    import spacy
    from spacy.tokens import Doc

    needed = ["tok2vec", "tagger"] + ["parser", "attribute_ruler"] * (attribute == "pos_")
    nlp = spacy.load(folder, enable=needed)

    def label(sentences: list[list[str]]) -> list[list[str]]:
        docs = nlp.pipe(map(partial(Doc, nlp.vocab), sentences))
        return [[getattr(token, attribute) for token in doc] for doc in docs]

    return label


if __name__ == "__main__":
    print_header("", *TREEBANKS, "noun-verb dev", *TYPED)
    for model, column, attribute in (("en-penn", "xpos", "tag_"), ("en-upos", "upos", "pos_")):
        rivals = {
            f"`{model}`": hmmtag.load(model).label_sents,
            "Its counts alone": hmmtag.load(model, counts_only=True).label_sents,
        }
        if len(sys.argv) > 1:
            rivals["spaCy"] = spacy_labeller(sys.argv[1], attribute)
        for name, label in rivals.items():
            cells = [f"{figure:.2f}" for figure in accuracies(label, column).values()]
            lines = [right_lines(label, file) if column == "xpos" else "" for file in TYPED]
            print_row([name, *cells, *lines])
    print(f"\nThe xpos of en differs from en-penn in {differing_sentences():.1f}% of sentences.")
