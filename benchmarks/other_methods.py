"""Print every method's accuracy, and compare brill and perceptron with NLTK's in speed too.

python benchmarks/other_methods.py [--corpus NAME]... [--part NAME]... [--max-rules N]
"""

import argparse
from collections import Counter
from functools import cache, partial
from pathlib import Path

import corpora
from corpora import Corpus
from measuring import on_one_core, print_header, print_row, timed
from peers import TagSents, accuracy, tokens_a_second, train_nltk_perceptron

import hmmtag
from hmmtag.models.rules.model import LEAST_SCORE, SPELLING_FACTS, TEMPLATES

ENGLISH_RULES = Path(__file__).parent.parent / "examples" / "english.rules"
PARTS = ("accuracy", "brill", "perceptron")


def train_nltk_brill(corpus: Corpus, max_rules: int) -> TagSents:
    """With our start and our templates: words seen once are unknown while rules are learned."""
    from nltk.tag import BrillTagger, BrillTaggerTrainer, DefaultTagger, UnigramTagger
    from nltk.tag.brill import Pos, Word
    from nltk.tbl import Feature, Template

    unigram = hmmtag.train(corpus, "unigram")
    counts = Counter(word for sentence in corpus for word, _ in sentence)
    commonest = dict(pair for (pair,) in unigram.tag_sents([word] for word in counts))
    default = DefaultTagger(unigram.tag(["\0"])[0][1])
    known = {word: tag for word, tag in commonest.items() if counts[word] > 1}

    def feature(name, answer):
        extract = staticmethod(lambda tokens, index: answer(tokens[index][0]))
        return type(name, (Feature,), {"extract_property": extract})

    features = {
        "tag": Pos,
        "word": Word,
        "unknown": feature("unknown", lambda word: word not in known),
        **{name: feature(name, cache(answer)) for name, answer in SPELLING_FACTS.items()},
    }
    templates = [
        Template(*(features[fact](list(range(first, last + 1))) for fact, first, last in asked))
        for asked in TEMPLATES
    ]
    start = UnigramTagger(model=dict(known), backoff=default)
    trainer = BrillTaggerTrainer(start, templates, deterministic=True)
    rules = trainer.train(corpus, max_rules, LEAST_SCORE).rules()
    known.update(commonest)
    return BrillTagger(UnigramTagger(model=commonest, backoff=default), rules).tag_sents


def compare(name, ours, theirs, test: Corpus, unseen: list[list[str]]) -> None:
    figures = []
    for train in (ours, theirs):
        tag_sents, seconds = timed(train)
        figures.append((accuracy(tag_sents, test), seconds, tokens_a_second(tag_sents, unseen)))
    (share, seconds, speed), (their_share, their_seconds, their_speed) = figures
    print_row(
        [
            name,
            f"{100 * share:.2f} / {100 * their_share:.2f}",
            f"{seconds:.1f} / {their_seconds:.1f} ({their_seconds / seconds:.1f}×)",
            f"{speed:,.0f} / {their_speed:,.0f} ({speed / their_speed:.1f}×)",
        ]
    )


def train_ours(corpus: Corpus, method: str, **options) -> TagSents:
    return hmmtag.train(corpus, method, **options).tag_sents


def print_accuracies(names: list[str]) -> None:
    methods = ("unigram", "ngram", "rules", "brill", "perceptron")
    print_header("Test accuracy", *methods)
    for name in names:
        train, _, test = corpora.load(name)
        row = [name]
        for method in methods:
            options = {"rules": ENGLISH_RULES} if method == "rules" else {}
            if options and name != "ewt-upos":
                row.append("n/a")
            else:
                row.append(f"{100 * accuracy(train_ours(train, method, **options), test):.2f}")
        print_row(row)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", action="append", choices=corpora.NAMES)
    parser.add_argument("--part", action="append", choices=PARTS)
    parser.add_argument("--max-rules", type=int, default=500)
    arguments = parser.parse_args()
    for part in arguments.part or PARTS:
        if part == "accuracy":
            print_accuracies(arguments.corpus or corpora.NAMES)
            continue
        options = {"max_rules": arguments.max_rules} if part == "brill" else {}
        train_nltk = train_nltk_brill if part == "brill" else train_nltk_perceptron
        brown = corpora.unseen_text()
        print_header(f"{part}: hmmtag / NLTK", "Test accuracy", "Training, s", "Tokens a second")
        for name in arguments.corpus or ("ewt-upos", "ewt-xpos"):
            train, dev, test = corpora.load(name)
            unseen = brown if name.startswith("ewt") else corpora.words_of(dev + test)
            ours = partial(train_ours, train, part, **options)
            compare(name, ours, partial(train_nltk, train, **options), test, unseen)


if __name__ == "__main__":
    with on_one_core():
        main()
