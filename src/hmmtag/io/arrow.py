"""To and from Arrow's buffers. This needs the `arrow` extra."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from hmmtag.errors import MissingExtraError
from hmmtag.io.texts import PackedTexts, checked_texts
from hmmtag.io.word_table import WordTable

try:
    import pyarrow as pa
except ImportError as error:
    raise MissingExtraError.of("arrow") from error

__all__ = ["pa"]  # other modules take it from here, and so get the message that names the extra

_TAG = pa.dictionary(pa.int32(), pa.string())
_TYPES = {
    **{"sentence": pa.int32(), "word": pa.string(), "tag": _TAG},
    **{"start": pa.int64(), "end": pa.int64(), "lemma": pa.string()},
    **{"upos": _TAG, "xpos": _TAG, "feats": _TAG, "confidence": pa.float64()},
}


def packed_batches(texts: Any) -> Iterator[tuple[int, PackedTexts]]:
    """From a list, a Series or an Arrow array; each with the number of its first text."""
    done = 0
    for packed in _packed_chunks(texts):
        for first, batch in packed.batches():
            yield done + first, batch
        done += len(packed.offsets) - 1


def _packed_chunks(texts: Any) -> Iterable[PackedTexts]:
    column = texts
    if not hasattr(texts, "columns"):
        if hasattr(texts, "to_arrow"):  # Polars
            column = texts.to_arrow()
        elif hasattr(getattr(texts, "array", None), "__arrow_array__"):  # pandas
            column = pa.array(texts.array)
    if isinstance(column, pa.Array | pa.ChunkedArray) and len(column) and holds_texts(column.type):
        return map(pack, column.chunks if isinstance(column, pa.ChunkedArray) else [column])
    return [PackedTexts.of(checked_texts(texts))]


def holds_texts(kind: Any) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return kind in (pa.string(), pa.large_string(), pa.string_view(), pa.null())


def pack(array: Any) -> PackedTexts:
    """The text itself is not copied, unless some is missing or the layout is another."""
    if pa.types.is_dictionary(array.type):
        array = array.dictionary.cast(pa.large_string()).take(array.indices)
    if array.type not in (pa.string(), pa.large_string()):
        array = array.cast(pa.large_string())
    if not len(array):
        return PackedTexts.of([])
    array = array.fill_null("") if array.null_count else array
    _, offsets, data = array.buffers()
    width = np.int32 if array.type == pa.string() else np.int64
    own = np.frombuffer(offsets, width, array.offset + len(array) + 1)[array.offset :]
    return PackedTexts(np.frombuffer(data or b"", np.uint8), own.astype(np.int64))


def word_fields(names: Iterable[str]) -> list[Any]:
    return [pa.field(name, _TYPES[name]) for name in names]


def word_arrays(table: WordTable) -> dict[str, Any]:
    tag_names = strings(PackedTexts.of(table.tag_names))
    return {
        "sentence": numbers(table.sentence),
        "word": strings(table.words),
        "tag": pa.DictionaryArray.from_arrays(numbers(table.tag), tag_names, safe=False),
        "start": numbers(table.start),
        "end": numbers(table.end),
        **{name: pa.array(values, _TYPES[name]) for name, values in table.further.items()},
    }


def strings(texts: PackedTexts) -> Any:
    offsets = pa.py_buffer(texts.offsets.astype(np.int32, copy=False))
    return pa.StringArray.from_buffers(len(texts.offsets) - 1, offsets, pa.py_buffer(texts.data))


def numbers(values: Any) -> Any:
    """`pa.array` would import pandas, if it is installed, to ask whether this is a Series."""
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def as_batch(table: WordTable, first_row: int) -> Any:
    return pa.RecordBatch.from_pydict({"row": numbers(table.row + first_row), **word_arrays(table)})


def as_table(batches: Iterable[Any]) -> Any:
    return pa.Table.from_batches(batches)
