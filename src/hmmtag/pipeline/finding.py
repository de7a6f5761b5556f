"""Finding a pattern in blocks that a pipeline tags."""

from collections.abc import Collection
from itertools import repeat

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.io.source import sentence_numbers
from hmmtag.pipeline.pipeline import Pipeline, Request
from hmmtag.search.pattern import Pattern
from hmmtag.search.query import Matches, Query
from hmmtag.types import Match


def query_for(pipeline: Pipeline, pattern: Pattern) -> Query:
    def tags_of(column: str) -> Collection[str]:
        block = Block()
        block.columns["tag"] = Labels.of(pipeline.model.lexicon.tags)
        if column not in pipeline.named_columns(block):
            block = pipeline.run(Block([["a"]]), Request((column,)))
        names: Collection[str] = pipeline.named_columns(block)[column].names
        return names

    return Query(pattern, pipeline.column_names, tags_of)


def find_in_block(pipeline: Pipeline, query: Query, block: Block, with_lemmas: bool) -> Matches:
    """Lemmas cost more than tags, so only the sentences that have a match get them."""
    with_lemmas &= "lemma" in pipeline.further_columns
    # Once the features are there, lemmas add little.
    columns = {*query.needs, *["lemma"] * (with_lemmas and "feats" in query.needs)}
    pipeline.run(block, Request(columns))
    matches = query.find(block, pipeline.named_columns(block))
    if with_lemmas:
        own = matches if "lemma" in block.columns else matches.in_own_block()
        matches.lemmas = own.of_words(pipeline.add_column(own.block, "lemma"))
    return matches


def as_tuples(matches: Matches) -> list[Match]:
    block, firsts, lasts = matches.block, matches.firsts, matches.ends - 1
    starts, ends = block.offsets()
    columns = (
        matches.rows.tolist(),
        sentence_numbers(block)[matches.sentences].tolist(),
        block.surfaces.runs(firsts, matches.ends).tolist(),
        repeat(None) if matches.lemmas is None else matches.lemmas.tolist(),
        starts[firsts].tolist(),
        ends[lasts].tolist(),
    )
    return [*map(Match._make, zip(*columns, strict=False))]
