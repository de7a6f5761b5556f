"""Finding a pattern in blocks that a pipeline tags."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache, partial
from itertools import repeat

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.core.parallel import OrderedPool
from hmmtag.io.source import sentence_numbers
from hmmtag.models.markov.model import MarkovModel
from hmmtag.pipeline.pipeline import Pipeline, Request
from hmmtag.search.counting import Tally, check_names, key_named, no_such_key
from hmmtag.search.matches import Key, Matches
from hmmtag.search.pattern import Pattern
from hmmtag.search.phrases import adjectives_follow
from hmmtag.search.query import Query
from hmmtag.tokenize.texts import cut_texts
from hmmtag.types import Match


def pattern_for(pipeline: Pipeline, text: str) -> Pattern:
    return Pattern(text, lambda value: [word for own in pipeline.words_of(value) for word in own])


def query_for(pipeline: Pipeline, pattern: Pattern, keys: Sequence[Key] = ()) -> Query:
    @cache
    def tags_of(column: str) -> Collection[str]:
        block = Block()
        block.columns["tag"] = Labels.of(pipeline.model.lexicon.tags)
        if column not in pipeline.named_columns(block):
            block = pipeline.run(Block([["a"]]), Request((column,)))
        names: Collection[str] = pipeline.named_columns(block)[column].names
        return names

    follow = pattern.phrase_at is not None and _adjectives_follow(pipeline)
    return Query(pattern, pipeline.column_names, tags_of, keys=keys, adjectives_follow=follow)


def _adjectives_follow(pipeline: Pipeline) -> bool:
    model = getattr(pipeline.model, "hmm", pipeline.model)  # the perceptron keeps one
    if not isinstance(model, MarkovModel) or (own := model.trigrams) is None:
        return False
    trigrams = own.second_previous, own.previous, own.tag
    return adjectives_follow(model.lexicon.tags, trigrams, own.count)


def find_in_block(pipeline: Pipeline, query: Query, block: Block, with_lemmas: bool) -> Matches:
    pipeline.run(block, Request({*query.needs, *["lemma"] * with_lemmas}))
    return query.find(block, pipeline.named_columns(block))


def count_in_texts(
    pipeline: Pipeline, text: str, batches: Iterable[Strings], by: Sequence[str], threads: int
) -> Counter[tuple[str, ...]]:
    check_names(by)
    pattern, keys, tally = pattern_for(pipeline, text), [], Tally(len(by))
    for name in by:
        if (key := key_named(name, pattern)) is None:
            raise no_such_key(name, pattern)
        keys.append(key)
    query = query_for(pipeline, pattern, keys)

    def work(cut: Callable[[], Block]) -> list[Strings | Labels]:
        matches = find_in_block(pipeline, query, cut(), with_lemmas=False)
        return [*map(matches.values, keys)]

    def add(columns: list[Strings | Labels]) -> None:
        tally.add(columns, np.ones(len(columns[0]), np.int64))

    with OrderedPool(threads) as pool:
        for cut in cut_texts(batches, pipeline.splitter):
            pool.submit(partial(work, cut), add)
    return Counter(dict(zip(zip(*tally.columns, strict=True), tally.counts.tolist(), strict=True)))


def as_tuples(matches: Matches) -> list[Match]:
    block, firsts, lasts = matches.block, matches.firsts, matches.ends - 1
    (starts, ends), lemmas = block.offsets(), matches.lemmas
    columns = (
        matches.rows.tolist(),
        sentence_numbers(block)[matches.sentences].tolist(),
        block.surfaces.runs(firsts, matches.ends).tolist(),
        repeat(None) if lemmas is None else lemmas.tolist(),
        starts[firsts].tolist(),
        ends[lasts].tolist(),
    )
    return [*map(Match._make, zip(*columns, strict=False))]
