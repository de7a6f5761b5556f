"""The model file: a NumPy archive of plain arrays, with a JSON header and a checksum."""

import contextlib
import hashlib
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Arena, Floats, Ints, SparseRows
from hmmtag.core.columns import Strings
from hmmtag.core.limits import MAX_UNPACKED_MODEL_BYTES
from hmmtag.core.parallel import ordered_map
from hmmtag.errors import ModelError, OptionError

FORMAT_VERSION = 4
MAGIC = b"PK"
_HEADER = "header"
_LARGEST_VALUE = 2**53
_SMALLEST_COUNT = 1e-9
_PACKING_LEVEL = 4  # zlib's default takes three times as long, to save 3%
_SHARED_BYTES = 1 << 20  # from here, unpacking is worth a second thread
# As np.save writes it. NumPy's own parser is slow: it compiles the text as Python.
_ARRAY_HEADER = re.compile(
    rb"\x93NUMPY\x01\x00(?P<size>..)\{'descr': '(?P<type>[<>|][iuf]\d)', 'fortran_order': False, "
    rb"'shape': \((?P<length>\d{1,18}),\), \} *\n",
    re.DOTALL,
)

Number = TypeVar("Number", np.intc, np.int64, np.float64)


class Damage(Exception):
    """A model file's contents contradict themselves."""


def require(condition: object, problem: str) -> None:
    if not condition:
        raise Damage(problem)


@contextlib.contextmanager
def reporting_damage(source: str) -> Iterator[None]:
    try:
        yield
    except (Damage, OptionError) as damage:
        raise ModelError(
            f"{source}: the model file is damaged ({damage}). Copy or train it again."
        ) from damage


@dataclass
class ModelRecord:
    """What a model file holds. Its readers check all that compiled code will later trust."""

    method: str
    column: str | None
    settings: dict[str, Any]
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)
    version: int = 1  # of its format
    source: str = "the model"
    # For a part whose other arrays are in another file: what reads that file, when it is needed.
    elsewhere: dict[str, Callable[[], "ModelRecord"]] = field(default_factory=dict)
    counts_only: bool = False  # its HMMs are to be restored without their network

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """Pickles of format 1 hold a record. The fields that it lacked get their defaults."""
        vars(self).update(vars(ModelRecord("", None, {})) | fields)

    @cached_property
    def _arena(self) -> Arena:
        return Arena()

    def put_part(self, name: str, part: "ModelRecord") -> None:
        self.arrays.update({f"{name}/{key}": array for key, array in part.arrays.items()})

    def part(self, name: str) -> "Callable[[], ModelRecord] | None":
        """What gives the part, which shares the settings. None if the model lacks it."""
        start, rest = f"{name}/", self.elsewhere.get(name)
        own = {k.removeprefix(start): v for k, v in self.arrays.items() if k.startswith(start)}
        if not (own or rest):
            return None
        part = replace(self, column=name, arrays=own, elsewhere={})
        return lambda: replace(part, arrays=own | (rest().arrays if rest else {}))

    def new_part(self) -> "ModelRecord":
        return ModelRecord(self.method, None, self.settings, version=self.version)

    def put_integers(self, name: str, values: Sequence[int] | NDArray[Any]) -> None:
        """In the narrowest type; or, if nearly all fit a byte, in bytes with the rest apart."""
        array = np.asarray(values, dtype=np.int64)
        low, high = int(array.min(initial=0)), int(array.max(initial=0))
        kinds = ("<u1", "<u2", "<u4", "<i8") if low >= 0 else ("<i1", "<i2", "<i4", "<i8")
        narrowest = next(k for k in kinds if np.iinfo(k).min <= low and high <= np.iinfo(k).max)
        byte = np.iinfo(kinds[0])
        is_apart = (array < byte.min) | (array >= byte.max)
        if narrowest != kinds[0] and 4 * is_apart.sum() < len(array):
            self.arrays[name] = np.where(is_apart, byte.max, array).astype(kinds[0])
            self.arrays[f"{name}.apart"] = array[is_apart].astype(narrowest)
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
        array = self.arrays[name]
        require(array.dtype.kind in kinds, f"{name} has the wrong type")
        require(length is None or len(array) == length, f"{name} has the wrong length")
        return array

    def numbers(
        self,
        name: str,
        kinds: str,
        dtype: type[Number],
        length: int | None,
        low: float,
        high: float,
    ) -> NDArray[Number]:
        """An array as `dtype`, which must be able to hold all from `low` to `high`."""
        stored = self.array(name, kinds, length)
        parts = [stored]
        if f"{name}.apart" in self.arrays:
            require(stored.dtype.itemsize == 1, f"{name} has the wrong type")
            places = np.flatnonzero(stored == np.iinfo(stored.dtype).max)
            parts.append(self.array(f"{name}.apart", "iu", len(places)))
        for part in filter(len, parts):
            in_range = low <= part.min().item() <= part.max().item() <= high
            require(in_range, f"{name} is out of range")
        array = self._arena.empty(len(stored), dtype)
        array[:] = stored
        if len(parts) > 1:
            array[places] = parts[1]
        return array

    def integers(
        self, name: str, *, length: int | None = None, low: int = 0, below: int = _LARGEST_VALUE
    ) -> Ints:
        return self.numbers(name, "iu", np.int64, length, low, below - 1)

    def floats(
        self, name: str, *, length: int | None = None, low: float = 0, high: float = _LARGEST_VALUE
    ) -> Floats:
        return self.numbers(name, "iuf", np.float64, length, low, high)

    def counts(self, name: str, length: int | None = None, low: float = _SMALLEST_COUNT) -> Floats:
        if f"{name}.values" not in self.arrays:
            return self.floats(name, length=length, low=low)
        values = self.floats(f"{name}.values", low=low)
        return values[self.integers(name, length=length, below=len(values))]

    def rows(self, name: str, row_count: int | None, below: int) -> SparseRows:
        sizes = self.numbers(f"{name}.sizes", "iu", np.intc, row_count, 0, below)
        labels = self.numbers(
            f"{name}.labels", "iu", np.intc, int(sizes.sum(dtype=np.int64)), 0, below - 1
        )
        starts = self._arena.empty(len(sizes) + 1, np.intc)
        starts[0] = 0
        np.cumsum(sizes, out=starts[1:])
        rises = np.ones(len(labels) + 1, dtype=bool)
        rises[1:-1] = labels[1:] > labels[:-1]
        rises[starts] = True
        require(rises.all(), f"{name} is out of order")
        return SparseRows(starts, labels)

    def strings(self, name: str) -> list[str]:
        try:
            text = self.array(f"{name}.text", "u").tobytes().decode("utf-8", "surrogatepass")
        except UnicodeDecodeError:
            raise Damage(f"{name} is not UTF-8") from None
        lengths = self.integers(f"{name}.lengths", below=len(text) + 1)
        require(lengths.sum() == len(text), f"{name} has the wrong length")
        return Strings.of_lengths(text, lengths).tolist()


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


def encode_record(record: ModelRecord) -> bytes:
    """The same record always gives the same bytes: sorted members, no timestamps."""
    header = {
        "format": "hmmtag",
        "version": FORMAT_VERSION,
        "method": record.method,
        "column": record.column,
        "settings": record.settings,
    }
    header["sha256"] = _checksum(header, record.arrays)
    members = {_HEADER: np.frombuffer(_canonical(header), dtype=np.uint8), **record.arrays}
    if sum(array.nbytes for array in members.values()) > MAX_UNPACKED_MODEL_BYTES:
        raise ModelError(f"the model is over the limit of {MAX_UNPACKED_MODEL_BYTES:,} bytes")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, array in sorted(members.items()):
            member = io.BytesIO()
            np.save(member, array, allow_pickle=False)
            entry = zipfile.ZipInfo(f"{name}.npy")
            archive.writestr(entry, member.getvalue(), zipfile.ZIP_DEFLATED, _PACKING_LEVEL)
    return buffer.getvalue()


def decode_record(data: bytes, source: str) -> ModelRecord:
    """Raises `Damage`, or `ModelError` for a file that is whole but cannot be used."""
    try:
        arrays = _read_archive(data, source)
        header = json.loads(arrays.pop(_HEADER).tobytes())
    except (ModelError, Damage):
        raise
    except Exception as error:  # zipfile, zlib and NumPy raise a dozen kinds
        raise Damage("it cannot be unpacked") from error
    require(isinstance(header, dict) and header.get("format") == "hmmtag", "it has no header")
    version = header.get("version")
    require(isinstance(version, int) and version >= 1, "it has no format version")
    if version > FORMAT_VERSION:
        raise ModelError(
            f"{source}: the model has format version {version}, newer than this hmmtag reads "
            f"({FORMAT_VERSION}). Upgrade hmmtag."
        )
    require(header.pop("sha256", None) == _checksum(header, arrays), "its checksum does not match")
    method, column, settings = (header.get(key) for key in ("method", "column", "settings"))
    require(
        isinstance(method, str) and isinstance(column, str | None) and isinstance(settings, dict),
        "its header is malformed",
    )
    return ModelRecord(method, column, settings, arrays, version, source)


def _read_archive(data: bytes, source: str) -> dict[str, NDArray[Any]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = sorted(archive.infolist(), key=lambda member: -member.file_size)
        if sum(member.file_size for member in members) > MAX_UNPACKED_MODEL_BYTES:
            raise ModelError(
                f"{source}: the model unpacks to more than the limit of "
                f"{MAX_UNPACKED_MODEL_BYTES:,} bytes"
            )
        threads = 1 if len(data) < _SHARED_BYTES else 2
        arrays = ordered_map(partial(_read_member, archive), members, threads)
    names = [member.filename.removesuffix(".npy") for member in members]
    return dict(zip(names, arrays, strict=True))


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> NDArray[Any]:
    require(member.compress_type in (0, zipfile.ZIP_DEFLATED), "it is packed another way")
    with archive.open(member) as stream:
        unpacked = stream.read(member.file_size + 1)
    # np.load would allocate whatever shape the member claims before reading it.
    header = _ARRAY_HEADER.match(unpacked)
    if header is None or header.end() != 10 + int.from_bytes(header["size"], "little"):
        raise Damage("it holds something other than a list of numbers")
    array = np.frombuffer(unpacked, header["type"].decode(), offset=header.end())
    require(len(array) == int(header["length"]), "an array has the wrong size")
    return array


def _canonical(header: Mapping[str, Any]) -> bytes:
    return json.dumps(header, sort_keys=True).encode()


def _checksum(header: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> str:
    digest = hashlib.sha256(_canonical(header))
    for name, array in sorted(arrays.items()):
        digest.update(_canonical({name: [array.dtype.str, len(array)]}))
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()
