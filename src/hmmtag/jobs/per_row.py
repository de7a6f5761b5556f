"""A row for each text of a table: its lemmas, and its counts of words and tags."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.block import Block
from hmmtag.core.columns import Strings
from hmmtag.io.source import Rows
from hmmtag.pipeline.pipeline import Request
from hmmtag.pipeline.row_lemmas import kept_tags, lemmas_by_row

if TYPE_CHECKING:
    from hmmtag.io.tables import TextTable


def row_columns(tagger: Tagger) -> tuple[str, ...]:
    return "lemmas", "words", *(f"n_{tag}" for tag in tagger.tags)


def summarise_rows(
    tagger: Tagger,
    request: Request,
    keep: Iterable[str] | None,
    table: "TextTable",
    blocks: Iterable[Block],
) -> Rows:
    """`blocks` were cut from the table's rows. A long text fills several."""
    kept, size = kept_tags(pipeline_of(tagger), keep), len(table.rows)
    pieces: list[list[str]] = [[] for _ in range(size)]
    counts = np.zeros((size, len(tagger.tags)), np.int64)
    for block in blocks:
        pipeline_of(tagger).run(block, request._replace(columns=("lemma",)))
        lemmas, bounds = lemmas_by_row(block, kept)
        joined = lemmas.joined(" ").runs(bounds[:-1], bounds[1:]).tolist()
        for row, piece in zip(block.rows or (), joined, strict=True):
            pieces[row].append(piece)
        rows = block.of_each_sentence("row")[block.sentence_of_word]
        cells = rows * len(tagger.tags) + block.columns["tag"].ids
        counts += np.bincount(cells, minlength=counts.size).reshape(counts.shape)
    texts = Strings.of([" ".join(filter(None, own)) for own in pieces])
    columns = zip(row_columns(tagger), [texts, counts.sum(axis=1), *counts.T.copy()], strict=True)
    return Rows(dict(columns), table, np.arange(size, dtype=np.int64))
