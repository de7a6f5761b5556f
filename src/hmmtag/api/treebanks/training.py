"""A whole-text model from a user's own files."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from hmmtag.api.methods import tagger_for
from hmmtag.api.tagger import Tagger
from hmmtag.api.treebanks.lemma_lists import open_lemma_list
from hmmtag.core.sentence import Sentence
from hmmtag.errors import notice
from hmmtag.io.files import Paths
from hmmtag.io.reading import name_paths
from hmmtag.io.word_lists import read_dictionary
from hmmtag.models.contextual.word_list import Source
from hmmtag.pipeline.whole_text.parts import Learner
from hmmtag.pipeline.whole_text.training import train_on_treebanks, use_in_words
from hmmtag.pipeline.whole_text.treebank import Treebank
from hmmtag.types import Progress, StrPath


def train_on_files(
    read: Callable[[Paths], Iterable[Sentence]],
    paths: Paths,
    lemma_list: StrPath | None,
    others: Iterable[Paths],
    weighted: Sequence[tuple[Paths, float]],
    word_list: StrPath | Source | None,
    encoding: str | None,
    progress: Progress | None,
) -> Tagger:
    """The arguments are those of `train_treebank`. All files are read before any training."""

    def treebank(own: Paths, is_main: bool = False) -> Treebank:
        return Treebank.read(read(own), name_paths(own), is_main)

    main, helpers = treebank(paths, is_main=True), [*map(treebank, others)]
    more = [treebank(own)._replace(weight=weight) for own, weight in weighted]
    if isinstance(word_list, str | os.PathLike):
        word_list = read_dictionary(word_list, encoding)
    lemmas, credit = (None, None) if lemma_list is None else open_lemma_list(lemma_list, encoding)
    pipeline, uses = train_on_treebanks(Learner(main, lemmas, word_list), helpers, more, progress)
    for use in uses:
        notice(use_in_words(*use))
    return tagger_for(replace(pipeline, credit=credit))
