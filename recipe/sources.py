"""The sentences that the teacher learns from, and those that it labels."""

import gzip
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import hmmtag
from recipe import wordnet

WORDNET = "wordnet"
LONGEST_SENTENCE = 100  # words; anything longer is a table or a list
Analysis = tuple[str, str, str]  # upos, xpos, features
COLUMNS = ("upos", "xpos", "morph")  # morph is upos|features

# WordNet calls many participles adjectives, and particles adverbs, where EWT does not.
_UPOS_OF_CLASS = {"n": ("NOUN", "PROPN"), "v": ("VERB", "AUX"), "a": ("ADJ",)}


class Word(NamedTuple):
    """What the shipped models learn from."""

    form: str
    analysis: Analysis
    runner_up: Analysis | None = None  # the teacher's second choice, if it was in doubt
    doubt: float = 0  # the runner-up's share of the two

    @property
    def upos(self) -> str:
        return self.analysis[0]

    @property
    def xpos(self) -> str:
        return self.analysis[1]


Words = list[Word]


@dataclass
class Sentence:
    words: list[str]
    analyses: list[Analysis] = field(default_factory=list)
    allowed: dict[int, tuple[str, ...]] = field(default_factory=dict)  # position -> upos tags


def read_treebank(path: Path) -> list[Sentence]:
    import conllu

    sentences = []
    with gzip.open(path, "rt", encoding="utf-8") as file:
        for tokens in conllu.parse_incr(file, field_parsers={"feats": lambda row, at: row[at]}):
            words = [token for token in tokens if isinstance(token["id"], int)]
            analyses = [(word["upos"], word["xpos"] or "_", word["feats"]) for word in words]
            sentences.append(Sentence([word["form"] for word in words], analyses))
    return sentences


def analyses_of(gold: list[Sentence]) -> list[Analysis]:
    return sorted({analysis for sentence in gold for analysis in sentence.analyses})


def without_typo(analysis: Analysis) -> Analysis:
    """Or else a real word that EWT has only as a typo would always be called one."""
    upos, xpos, features = analysis
    return upos, xpos, "|".join(each for each in features.split("|") if each != "Typo=Yes") or "_"


def label_of(analysis: Analysis, column: str) -> str:
    upos, xpos, features = analysis
    return {"upos": upos, "xpos": xpos, "morph": f"{upos}|{features}"}[column]


def labels_of(analyses: Iterable[Analysis], column: str) -> list[str]:
    """A column's tagset, in the order of its model's."""
    return sorted({label_of(analysis, column) for analysis in analyses})


def source_names(corpora: Path) -> list[str]:
    texts = sorted((corpora / "english-text").glob("*.txt.gz"))
    return [WORDNET, *(path.name.removesuffix(".txt.gz") for path in texts)]


def read_source(corpora: Path, name: str) -> list[Sentence]:
    if name == WORDNET:
        return list(_wordnet_examples(corpora))
    with gzip.open(corpora / "english-text" / f"{name}.txt.gz", "rt", encoding="utf-8") as file:
        sentences = _tokenised(_tokeniser(), file.read())
    return [Sentence(words) for words in sentences if len(words) <= LONGEST_SENTENCE]


def _tokeniser() -> hmmtag.Tagger:
    """Any tagger cuts English the same way, so the smallest will do."""
    return hmmtag.train([[("a", "DT")]], "unigram")


def _tokenised(tokeniser: hmmtag.Tagger, text: str) -> list[list[str]]:
    return [[token.text for token in sentence] for sentence in tokeniser.tag_text(text)]


def _wordnet_examples(corpora: Path) -> Iterator[Sentence]:
    """Each example, with the word that it illustrates held to its class."""
    tokeniser, irregular = _tokeniser(), wordnet.read_irregular_forms(corpora)
    for word_class, lemmas, example in wordnet.read_table(corpora / "wordnet-examples.tsv.gz"):
        forms = {
            form.lower()
            for lemma in lemmas.split("|")
            for form, _ in wordnet.inflections(
                lemma, word_class, irregular.get((lemma, word_class), [])
            )
        }
        sentences = [Sentence(words) for words in _tokenised(tokeniser, example)]
        found = [
            (sentence, position, word)
            for sentence in sentences
            for position, word in enumerate(sentence.words)
            if word.lower() in forms
        ]
        if len(found) == 1 and word_class in _UPOS_OF_CLASS:
            sentence, position, word = found[0]
            if word_class == "n" or not word.endswith(("ing", "ed", "en")):
                sentence.allowed[position] = _UPOS_OF_CLASS[word_class]
        yield from sentences
