"""What a model file holds: settings, and named arrays that are each unpacked only when read."""

import contextlib
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any, NamedTuple, Protocol, TypeVar
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats, Ints, Shorts, SparseRows
from hmmtag.core.columns import Strings
from hmmtag.errors import ModelError, OptionError

FORMAT_VERSION = 4
_LARGEST_VALUE = 2**53
_SMALLEST_COUNT = 1e-9

Number = TypeVar("Number", np.int16, np.uint16, np.intc, np.int64, np.float64)
Table = TypeVar("Table")

_shared_tables: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()


class Damage(ModelError):
    """A model file's contents contradict themselves."""

    def __str__(self) -> str:
        return f"the model file is damaged ({self.args[0]}). Copy or train it again."


def require(condition: object, problem: str) -> None:
    if not condition:
        raise Damage(problem)


@contextlib.contextmanager
def reporting_damage(source: str) -> Iterator[None]:
    """Name the file. A setting that makes no sense is damage too."""
    try:
        yield
    except (Damage, OptionError) as error:
        raise ModelError(f"{source}: {Damage(error.args[0])}") from error


class Packed(NamedTuple):
    """An array that is still as its file has it."""

    unpack: Callable[[], NDArray[Any]]
    identity: Hashable  # the file's checksum, and the array's own CRC and size


class ByteCodes(NamedTuple):
    """Numbers for compiled code to read in turn, without a wide copy of them all."""

    codes: NDArray[np.uint8]
    values: Floats  # of the codes below 255
    apart: Floats  # one for each code of 255

    def total(self) -> int:
        """For whole numbers, each of which is its own code."""
        return int(self.codes.sum(dtype=np.int64) + (self.apart - 255).sum())


@dataclass
class ModelRecord:
    """Its readers check all that compiled code will later trust."""

    method: str = ""
    column: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, NDArray[Any] | Packed] = field(default_factory=dict)
    version: int = FORMAT_VERSION
    source: str = "the model"

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """Pickles of format 1 hold a record. The fields that it lacked get their defaults."""
        vars(self).update(vars(ModelRecord(version=1)) | fields)

    def put_part(self, name: str, part: "Storable") -> None:
        part.store(own := ModelRecord())
        self.arrays.update({f"{name}/{key}": array for key, array in own.arrays.items()})

    def part(self, name: str) -> "ModelRecord":
        """The arrays of `put_part`, if there are any, with the whole model's settings."""
        start = f"{name}/"
        own = {k.removeprefix(start): v for k, v in self.arrays.items() if k.startswith(start)}
        return replace(self, arrays=own)

    def only(self, *names: str) -> "ModelRecord":
        """The arrays that were put under these names."""
        own = {key: array for key, array in self.arrays.items() if key.partition(".")[0] in names}
        return replace(self, arrays=own)

    def shared(self, make: Callable[["ModelRecord"], Table]) -> Table:
        """`make(self)`, unless a table made from the very same arrays is still in use. That is how
        a model's columns come to have one vocabulary, and its heads one network."""
        key = make, *((name, identity_of(array)) for name, array in sorted(self.arrays.items()))
        table: Table | None = _shared_tables.get(key)
        return _shared_tables.setdefault(key, make(self)) if table is None else table

    def put_integers(self, name: str, values: Sequence[int] | NDArray[Any]) -> None:
        """In the narrowest type. If nearly all fit a byte, in bytes with the rest apart; and if
        they need three bytes, with the highest apart, since only that is worth packing."""
        array = np.asarray(values, dtype=np.int64)
        low, high = int(array.min(initial=0)), int(array.max(initial=0))
        kinds = ("<u1", "<u2", "<u4", "<i8") if low >= 0 else ("<i1", "<i2", "<i4", "<i8")
        narrowest = next(k for k in kinds if np.iinfo(k).min <= low and high <= np.iinfo(k).max)
        byte = np.iinfo(kinds[0])
        is_apart = (array < byte.min) | (array >= byte.max)
        if narrowest != kinds[0] and 4 * is_apart.sum() < len(array):
            self.arrays[name] = np.where(is_apart, byte.max, array).astype(kinds[0])
            self.arrays[f"{name}.apart"] = array[is_apart].astype(narrowest)
        elif narrowest == "<u4" and high < 1 << 24:
            self.arrays[name] = array.astype("<u2")
            self.arrays[f"{name}.high"] = (array >> 16).astype("<u1")
        else:
            self.arrays[name] = array.astype(narrowest)

    def put_counts(self, name: str, values: Floats) -> None:
        """Weighted counts may be fractions. Where few are distinct, each is stored once."""
        if (values == np.rint(values)).all():
            self.put_integers(name, values)
            return
        distinct, codes = np.unique(values, return_inverse=True)
        if 2 * len(distinct) > len(values):
            self.arrays[name] = values
        else:
            self.arrays[f"{name}.values"] = distinct
            self.put_integers(name, codes)

    def put_rows(self, name: str, rows: SparseRows) -> None:
        self.put_integers(f"{name}.sizes", rows.sizes)
        self.put_integers(f"{name}.labels", rows.labels)

    def put_strings(self, name: str, values: Sequence[str]) -> None:
        text = "".join(values).encode("utf-8", "surrogatepass")
        self.arrays[f"{name}.text"] = np.frombuffer(text, dtype=np.uint8)
        self.put_integers(f"{name}.lengths", np.fromiter(map(len, values), np.int64))

    def array(self, name: str, kinds: str, length: int | None = None) -> NDArray[Any]:
        """A one-dimensional array whose dtype is of one of NumPy's `kinds`."""
        require(name in self.arrays, f"{name} is missing")
        array = unpacked(self.arrays[name])
        require(array.dtype.kind in kinds, f"{name} has the wrong type")
        require(length is None or len(array) == length, f"{name} has the wrong length")
        return array

    def numbers(
        self, name: str, dtype: type[Number], length: int | None, low: float, high: float
    ) -> NDArray[Number]:
        """An array as `dtype`, which must be able to hold all from `low` to `high`."""
        stored, apart = self._in_range(name, dtype is np.float64, length, low, high)
        array = stored.astype(dtype, copy=len(apart) > 0)
        if len(apart):
            array[stored == np.iinfo(stored.dtype).max] = apart
        return array

    def integers(
        self, name: str, *, length: int | None = None, low: int = 0, below: int = _LARGEST_VALUE
    ) -> Ints:
        return self.numbers(name, np.int64, length, low, below - 1)

    def shorts(self, name: str, *shape: int) -> Shorts:
        return self.numbers(name, np.int16, prod(shape), -(2**15), 2**15 - 1).reshape(shape)

    def floats(
        self, name: str, *, length: int | None = None, low: float = 0, high: float = _LARGEST_VALUE
    ) -> Floats:
        return self.numbers(name, np.float64, length, low, high)

    def counts(self, name: str, length: int | None = None, low: float = _SMALLEST_COUNT) -> Floats:
        if f"{name}.values" not in self.arrays:
            return self.floats(name, length=length, low=low)
        values = self.floats(f"{name}.values", low=low)
        return values[self.integers(name, length=length, below=len(values))]

    def count_codes(self, name: str, length: int) -> ByteCodes:
        """`counts`, left as narrow as they were stored."""
        if f"{name}.values" not in self.arrays:
            return self._byte_codes(name, True, length, _SMALLEST_COUNT, _LARGEST_VALUE)
        values = self.floats(f"{name}.values", low=_SMALLEST_COUNT)
        codes, _, apart = self.integer_codes(name, length, len(values))
        return ByteCodes(codes, values, values[apart.astype(np.intp)])

    def integer_codes(self, name: str, length: int, below: int) -> ByteCodes:
        return self._byte_codes(name, False, length, 0, below - 1)

    def _byte_codes(
        self, name: str, may_be_fractions: bool, length: int, low: float, high: float
    ) -> ByteCodes:
        codes, apart = self._in_range(name, may_be_fractions, length, low, high)
        if codes.dtype != np.uint8:
            codes, apart = np.full(length, 255, np.uint8), self.floats(name, low=low, high=high)
        elif not len(apart):
            apart = codes[codes == 255]
        return ByteCodes(codes, np.arange(255.0), apart.astype(np.float64, copy=False))

    def _in_range(
        self, name: str, may_be_fractions: bool, length: int | None, low: float, high: float
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """An array as it is stored, and the numbers that `put_integers` set apart from it."""
        stored = self.array(name, "iuf" if may_be_fractions else "iu", length)
        apart = stored[:0]
        if f"{name}.high" in self.arrays:
            high_bytes = self.array(f"{name}.high", "u", len(stored))
            require(
                stored.dtype == "<u2" and high_bytes.itemsize == 1, f"{name} has the wrong type"
            )
            stored = np.left_shift(high_bytes, 16, dtype=np.intc) | stored
        if f"{name}.apart" in self.arrays:
            require(stored.dtype.itemsize == 1, f"{name} has the wrong type")
            places = np.count_nonzero(stored == np.iinfo(stored.dtype).max)
            apart = self.array(f"{name}.apart", "iu", int(places))
        for part in filter(len, (stored, apart)):
            in_range = low <= part.min().item() <= part.max().item() <= high
            require(in_range, f"{name} is out of range")
        return stored, apart

    def rows(self, name: str, row_count: int | None, below: int) -> SparseRows:
        sizes = self.numbers(f"{name}.sizes", np.intc, row_count, 0, below)
        total = int(sizes.sum(dtype=np.int64))
        labels = self.numbers(f"{name}.labels", np.intc, total, 0, below - 1)
        rows = SparseRows.of_sizes(sizes, labels)
        require(rows.are_sorted(), f"{name} is out of order")
        return rows

    def string_column(self, name: str) -> Strings:
        try:
            text = self.array(f"{name}.text", "u").tobytes().decode("utf-8", "surrogatepass")
        except UnicodeDecodeError:
            raise Damage(f"{name} is not UTF-8") from None
        lengths = self.integers(f"{name}.lengths", below=len(text) + 1)
        require(lengths.sum() == len(text), f"{name} has the wrong length")
        return Strings.of_lengths(text, lengths)

    def strings(self, name: str) -> list[str]:
        return self.string_column(name).tolist()


class Storable(Protocol):
    def store(self, record: ModelRecord) -> None: ...


def unpacked(array: NDArray[Any] | Packed) -> NDArray[Any]:
    return array.unpack() if isinstance(array, Packed) else array


def identity_of(array: NDArray[Any] | Packed) -> Hashable:
    """Arrays with the same identity are equal."""
    if isinstance(array, Packed):
        return array.identity
    import hashlib

    return array.dtype.str, hashlib.sha256(np.ascontiguousarray(array).data).digest()


class Credit(NamedTuple):
    """Whom a model owes its training text to, and on what terms. Models made from it keep this."""

    credit: str
    licence: str

    def store(self, record: ModelRecord) -> None:
        record.put_strings("credit", self)

    @classmethod
    def restore(cls, record: ModelRecord) -> "Credit | None":
        if "credit.text" not in record.arrays:
            return None
        require(len(texts := record.strings("credit")) == len(cls._fields), "its credit is cut")
        return cls(*texts)
