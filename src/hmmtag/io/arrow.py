"""To and from Arrow's buffers. This needs the `arrow` extra."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.errors import MissingExtraError
from hmmtag.io.source import word_table
from hmmtag.io.template import as_utf8
from hmmtag.tokenize.texts import in_batches

try:
    import pyarrow as pa
except ImportError as error:
    raise MissingExtraError.of("arrow") from error

__all__ = ["pa"]  # other modules take it from here, and so get the message that names the extra

_BATCH_TEXTS = 1024
_TAG = pa.dictionary(pa.int32(), pa.string())
COLUMN_TYPES = {  # any other is a count
    **{"sentence": pa.int32(), "word": pa.string(), "tag": _TAG},
    **{
        "upos": _TAG,
        "xpos": _TAG,
        "feats": _TAG,
        "confidence": pa.float64(),
        "per_million": pa.float64(),
    },
    **dict.fromkeys(("lemma", "file", "left", "match", "right", "lemmas"), pa.string()),
}


def text_batches(texts: Any) -> Iterator[Strings]:
    """`in_batches`, without a Python string for each text where Arrow holds them."""
    column = texts
    if not hasattr(texts, "columns"):
        if hasattr(texts, "to_arrow"):  # Polars
            column = texts.to_arrow()
        elif hasattr(getattr(texts, "array", None), "__arrow_array__"):  # pandas
            column = pa.array(texts.array)
    if isinstance(column, pa.Array | pa.ChunkedArray) and len(column) and holds_texts(column.type):
        for chunk in column.chunks if isinstance(column, pa.ChunkedArray) else [column]:
            for start in range(0, len(chunk), _BATCH_TEXTS):
                yield as_strings(chunk.slice(start, _BATCH_TEXTS))
    else:
        yield from in_batches(texts)


def holds_texts(kind: Any) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return kind in (pa.string(), pa.large_string(), pa.string_view(), pa.null())


def as_strings(array: Any) -> Strings:
    """A missing text is empty, and damage becomes U+FFFD."""
    if pa.types.is_dictionary(array.type):
        is_view = array.type.value_type == pa.string_view()  # whose rows Arrow cannot yet take
        values = array.dictionary.cast(pa.large_string()) if is_view else array.dictionary
        array = values.take(array.indices)
    if array.type not in (pa.string(), pa.large_string()):
        array = array.cast(pa.large_string())
    if not len(array):
        return Strings.of([])
    array = array.fill_null("") if array.null_count else array
    _, offset_buffer, data_buffer = array.buffers()
    width = np.int32 if array.type == pa.string() else np.int64
    offsets = np.frombuffer(offset_buffer, width, array.offset + len(array) + 1)[array.offset :]
    data = memoryview(data_buffer or b"")
    text = str(data[offsets[0] : offsets[-1]], "utf-8", "replace")
    if text.isascii():
        return Strings.of_lengths(text, np.diff(offsets).astype(np.int64))
    return Strings.of([str(data[a:b], "utf-8", "replace") for a, b in pairwise(offsets.tolist())])


def record_batch(block: Block) -> Any:
    """What `tag_table` gives for a block."""
    rows = block.of_each_sentence("row")[block.sentence_of_word]
    columns = {"row": rows, **word_table(block, as_slices=True)}
    return pa.RecordBatch.from_pydict(as_arrays(columns))


def as_arrays(columns: dict[str, Any]) -> dict[str, Any]:
    return {
        name: as_array(column.astype(np.int32) if name == "sentence" else column)
        for name, column in columns.items()
    }


def as_array(column: Any) -> Any:
    """`pa.array` would import pandas, if it is installed, to ask whether this is a Series."""
    if isinstance(column, Labels):
        names = as_array(Strings.of(column.names))
        return pa.DictionaryArray.from_arrays(as_array(column.ids), names, safe=False)
    if isinstance(column, Strings):
        return pa.StringArray.from_buffers(len(column), *map(pa.py_buffer, as_utf8(column)))
    kind = pa.from_numpy_dtype(column.dtype)
    return pa.Array.from_buffers(kind, len(column), [None, pa.py_buffer(column)])
