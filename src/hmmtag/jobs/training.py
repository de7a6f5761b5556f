"""From files to a model: one trained on a corpus or a treebank, or one adapted to corrections."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from hmmtag.api.methods import tagger_for
from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.api.training import Prepared, checked_weight, prepare, train_prepared
from hmmtag.core.counts import Counts, merge_counts
from hmmtag.core.sentence import Sentence
from hmmtag.io.files import InputFile, find_files
from hmmtag.io.formats.conllu import read_all_columns
from hmmtag.io.reading import Corpus, ReadOptions, open_documents, read_sentences
from hmmtag.io.tagsets import TagMapping
from hmmtag.io.word_lists import read_dictionary
from hmmtag.jobs.inputs import Inputs
from hmmtag.types import Progress, TaggedSentence, Word

# Counts some files elsewhere, and tells which column they were of.
CountFiles = Callable[[list[InputFile], ReadOptions], tuple[Counts, str | None]]


@dataclass
class Training:
    inputs: Inputs
    method: str
    mapping: TagMapping | None
    progress: Progress
    count_elsewhere: CountFiles | None = None
    is_of_treebank: bool = False  # once it has run: whether the files had further columns

    def run(self, weighted: Sequence[tuple[str, float]], options: dict[str, Any]) -> Tagger:
        """`weighted` has more paths, each with its weight."""
        files, name = find_files(self.inputs.paths), str(self.inputs)
        others = [(path, find_files(path), checked_weight(w, self.method)) for path, w in weighted]
        if "word_list" in options:
            listed = read_dictionary(options["word_list"], self.inputs.options.encoding)
            options = options | {"word_list": listed}
        data, column, self.is_of_treebank = self._prepared(files, name)
        for path, own, times in others:
            more = self._prepared(own, path)[0]
            assert isinstance(data, Counts) and isinstance(more, Counts)
            data = merge_counts([data, more.times(times)])
        return train_prepared(data, self.method, column, name, self.progress, options)

    def _prepared(self, files: list[InputFile], name: str) -> tuple[Prepared, str | None, bool]:
        """The data, its column, and whether it is known to be a treebank."""
        mapping = self.mapping
        if self.count_elsewhere is None:
            corpus = Corpus(files, self.inputs.options, name)
            data = prepare(self._counted(mapping.apply(corpus) if mapping else corpus), self.method)
            return data, corpus.column, corpus.is_treebank
        counts, column = self.count_elsewhere(files, self.inputs.options)
        if mapping:
            counts = merge_counts([replace(counts, tags=mapping.rename(counts.tags))])
        return counts, column, False

    def _counted(self, sentences: Iterator[TaggedSentence]) -> Iterator[TaggedSentence]:
        tokens = 0
        for sentence in sentences:
            self.progress("Reading", tokens := tokens + len(sentence), 0)
            yield sentence


def train_whole_text(
    inputs: Inputs,
    lemma_list: str | None,
    others: Sequence[str],
    weighted: Sequence[tuple[str, float]],
    word_list: str | None,
    progress: Progress,
) -> Tagger:
    from hmmtag.api.treebanks.training import train_on_files

    options = inputs.with_column(None).options
    read = partial(read_sentences, tagged=True, **vars(options))
    weights = [(path, checked_weight(weight, "hmm")) for path, weight in weighted]
    return train_on_files(
        read, inputs.paths, lemma_list, others, weights, word_list, options.encoding, progress
    )


def adapt_to_files(
    tagger: Tagger, inputs: Inputs, weight: float, mapping: TagMapping | None
) -> Tagger:
    from hmmtag.pipeline.correcting import adapted
    from hmmtag.pipeline.corrections import Corrections

    if (inputs.column or "").lower() == "all":
        inputs = inputs.with_column(None)
    takes_all = bool(pipeline_of(tagger).further_columns) and not inputs.column
    options = inputs.options if takes_all else inputs.tagged_like(tagger).options

    def sentences() -> Iterator[Sentence]:
        for document in open_documents(find_files(inputs.paths), options, tagged=True):
            # In a format with columns, that of the tags may be blank in part or in whole.
            allows_blanks = document.format and document.format.allows_blanks
            for sentence in document.reading_with(tagged=not allows_blanks):
                tags = sentence.tags or ["_"] * len(sentence.words)
                if mapping:
                    renamed = iter(mapping.rename([tag for tag in tags if tag != "_"]))
                    tags = [tag if tag == "_" else next(renamed) for tag in tags]
                sentence.tags = tags
                yield sentence

    corpus = (
        _all_columns(each) if takes_all else zip(each.words, each.tags or (), strict=True)
        for each in sentences()
    )
    fixes = Corrections.of(corpus, inputs.column, str(inputs))
    return tagger_for(adapted(pipeline_of(tagger), fixes, weight))


def _all_columns(sentence: Sentence) -> Iterator[Word]:
    """A file has only _ for both blank features and none. It means none beside a tag, in a
    sentence where some word has features."""
    read_all_columns(sentence)
    blank = ["_"] * len(sentence.words)
    columns = [own or blank for own in (sentence.lemmas, sentence.tags, sentence.xpos)]
    has_features = not {*(sentence.feats or ())} <= {"_", ""}
    for word, lemma, upos, xpos, feats in zip(
        sentence.words, *columns, sentence.feats or blank, strict=True
    ):
        is_blank = feats == "_" and (upos == "_" or not has_features)
        yield Word(word, lemma, upos, xpos, None if is_blank else feats, 0, 0)
