"""The lemmas of each text of a block, for words with some tags."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Strings
from hmmtag.errors import USE_EN, OptionError, shown
from hmmtag.io.source import rows_within
from hmmtag.pipeline.pipeline import Pipeline


def kept_tags(pipeline: Pipeline, keep: Iterable[str] | None) -> NDArray[np.bool_]:
    """[tags] whether a word with that tag gives its lemma."""
    from hmmtag.io.tagsets import likely_tags

    if "lemma" not in pipeline.further_columns:
        raise OptionError(f"this model has no lemmas. {USE_EN}")
    tags = pipeline.model.lexicon.tags
    names = tags if keep is None else [keep] if isinstance(keep, str) else list(keep)
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f"a tag must be a string, not {type(name).__name__}")
        if name not in tags:
            raise OptionError(f"the model has no tag {shown(name)}. {likely_tags(name, tags)}")
    return np.array([tag in names for tag in tags])


def lemmas_by_row(block: Block, kept: NDArray[np.bool_]) -> tuple[Strings, Ints]:
    """The lemmas that are kept, and [rows + 1] where each row's begin."""
    words = np.flatnonzero(kept[block.columns["tag"].ids])
    rows = rows_within(block)[block.sentence_of_word[words]]
    return block.columns["lemma"].take(words), rows.searchsorted(range(len(block.rows or ()) + 1))
