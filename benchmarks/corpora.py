"""The corpora that the benchmarks use, found through HMMTAG_CORPORA."""

import os
import re
import sys
import tempfile
import zipfile
from fnmatch import fnmatch
from pathlib import Path

import hmmtag
from hmmtag.evaluation.raw import text_of
from hmmtag.io.reading import read_sentences
from hmmtag.types import TaggedSentence

Corpus = list[TaggedSentence]

_TREEBANKS = {
    "ewt-upos": ("en_ewt", "upos"),
    "ewt-xpos": ("en_ewt", "xpos"),
    "french": ("fr_sequoia", "upos"),
    "hungarian": ("hu_szeged", "upos"),
    "hungarian-morph": ("hu_szeged", "morph"),
    "turkish": ("tr_imst", "upos"),
    "vietnamese": ("vi_vtb", "upos"),
}
_ARCHIVES = {
    "wsj": ("treebank.zip", "treebank/combined/*.mrg"),
    "brown": ("brown.zip", "brown/c[a-r][0-9][0-9]"),
}
NAMES = (*_TREEBANKS, *_ARCHIVES)


def folder() -> Path:
    if not os.environ.get("HMMTAG_CORPORA"):
        sys.exit("Set HMMTAG_CORPORA to the folder of corpora; docs/performance.md lists them.")
    return Path(os.environ["HMMTAG_CORPORA"])


def treebank(name: str, split: str) -> Path:
    return folder() / f"{name}-ud-{split}.conllu.gz"


def raw_text(name: str, split: str) -> str:
    return text_of(list(read_sentences(treebank(name, split), tagged=True)))


def load(name: str) -> tuple[Corpus, Corpus, Corpus]:
    """(train, dev, test). Brown and WSJ have no dev split, and every tenth file is for testing."""
    if name in _TREEBANKS:
        stem, column = _TREEBANKS[name]
        train, dev, test = (
            list(hmmtag.read_corpus(treebank(stem, split), column=column))
            for split in ("train", "dev", "test")
        )
        return train, dev, test
    train, test = [], []
    for number, sentences in enumerate(_files(name), 1):
        (train if number % 10 else test).extend(sentences)
    return train, [], test


def unseen_text() -> list[list[str]]:
    """Brown's 1.16 million words: text that an EWT model never saw, and that does not repeat."""
    return words_of([sentence for sentences in _files("brown") for sentence in sentences])


def unseen_paragraphs() -> list[str]:
    """The same as raw text: five sentences a paragraph, with punctuation closed up."""
    sentences = [" ".join(words) for words in unseen_text()]
    joined = (" ".join(sentences[start : start + 5]) for start in range(0, len(sentences), 5))
    closed = (re.sub(r" (?=[.,;:?!)]|'')|(?<=\() |(?<=``) ", "", text) for text in joined)
    return [text.replace("``", '"').replace("''", '"') for text in closed]


def words_of(corpus: Corpus) -> list[list[str]]:
    return [[word for word, _ in sentence] for sentence in corpus]


def _files(name: str) -> list[Corpus]:
    archive_name, pattern = _ARCHIVES[name]
    with zipfile.ZipFile(folder() / archive_name) as archive, tempfile.TemporaryDirectory() as temp:
        members = sorted(member for member in archive.namelist() if fnmatch(member, pattern))
        return [list(hmmtag.read_corpus(archive.extract(member, temp))) for member in members]
