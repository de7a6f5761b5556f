"""The model file: a NumPy archive of plain arrays, with a JSON header and a checksum."""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmmtag.errors import ModelError
from hmmtag.limits import MAX_UNPACKED_MODEL_BYTES
from hmmtag.structures.arrays import Floats, Ints

FORMAT_VERSION = 1
MAGIC = b"PK"
_HEADER = "header"
_LARGEST_VALUE = 2**53


class Damage(Exception):
    """A model file's contents contradict themselves."""


def require(condition: object, problem: str) -> None:
    if not condition:
        raise Damage(problem)


@dataclass
class ModelRecord:
    """What a model file holds. Its readers check all that compiled code will later trust."""

    method: str
    column: str | None
    settings: dict[str, Any]
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)

    def put_integers(self, name: str, values: Sequence[int] | NDArray[Any]) -> None:
        array = np.asarray(values, dtype=np.int64)
        low, high = int(array.min(initial=0)), int(array.max(initial=0))
        kinds = ("<u1", "<u2", "<u4", "<i8") if low >= 0 else ("<i2", "<i4", "<i8")
        narrowest = next(k for k in kinds if np.iinfo(k).min <= low and high <= np.iinfo(k).max)
        self.arrays[name] = array.astype(narrowest)

    def put_strings(self, name: str, values: Sequence[str]) -> None:
        text = "".join(values).encode("utf-8", "surrogatepass")
        self.arrays[f"{name}.text"] = np.frombuffer(text, dtype=np.uint8)
        self.put_integers(f"{name}.lengths", [len(value) for value in values])

    def array(self, name: str, kinds: str, length: int | None = None) -> NDArray[Any]:
        """A one-dimensional array whose dtype is of one of NumPy's `kinds`."""
        require(name in self.arrays, f"{name} is missing")
        array = self.arrays[name]
        require(array.dtype.kind in kinds, f"{name} has the wrong type")
        require(length is None or len(array) == length, f"{name} has the wrong length")
        return array

    def integers(
        self, name: str, *, length: int | None = None, low: int = 0, below: int = _LARGEST_VALUE
    ) -> Ints:
        array = self.array(name, "iu", length)
        in_range = not len(array) or low <= int(array.min()) <= int(array.max()) < below
        require(in_range, f"{name} is out of range")
        return array.astype(np.int64)

    def floats(
        self, name: str, *, length: int | None = None, low: float = 0, high: float = _LARGEST_VALUE
    ) -> Floats:
        with np.errstate(invalid="ignore"):
            array = self.array(name, "iuf", length).astype(np.float64)
        require(
            not len(array) or low <= array.min() <= array.max() <= high, f"{name} is out of range"
        )
        return array

    def strings(self, name: str) -> list[str]:
        try:
            text = self.array(f"{name}.text", "u").tobytes().decode("utf-8", "surrogatepass")
        except UnicodeDecodeError:
            raise Damage(f"{name} is not UTF-8") from None
        lengths = self.integers(f"{name}.lengths", below=len(text) + 1)
        require(lengths.sum() == len(text), f"{name} has the wrong length")
        return list(map(io.StringIO(text, newline="").read, lengths.tolist()))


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
            archive.writestr(
                zipfile.ZipInfo(f"{name}.npy"), member.getvalue(), zipfile.ZIP_DEFLATED
            )
    return buffer.getvalue()


def decode_record(data: bytes, source: str) -> ModelRecord:
    """Raises `Damage`, or `ModelError` for a file that is whole but cannot be used."""
    try:
        arrays = _read_archive(data, source)
        header = json.loads(arrays.pop(_HEADER).tobytes())
    except (ModelError, Damage):
        raise
    except Exception as error:  # zipfile, zlib and NumPy's header parser raise a dozen kinds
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
    return ModelRecord(method, column, settings, arrays)


def _read_archive(data: bytes, source: str) -> dict[str, NDArray[Any]]:
    arrays = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MODEL_BYTES:
            raise ModelError(
                f"{source}: the model unpacks to more than the limit of "
                f"{MAX_UNPACKED_MODEL_BYTES:,} bytes"
            )
        for member in archive.infolist():
            require(member.compress_type in (0, zipfile.ZIP_DEFLATED), "it is packed another way")
            with archive.open(member) as stream:
                content = io.BytesIO(stream.read(member.file_size + 1))
            # np.load would allocate whatever shape the member claims before reading it.
            require(np.lib.format.read_magic(content) == (1, 0), "it holds a foreign array")
            shape, _, dtype = np.lib.format.read_array_header_1_0(content)
            require(dtype.kind in "iuf", "it holds something other than numbers")
            array = np.frombuffer(content.getvalue(), dtype, offset=content.tell())
            require(shape == array.shape, "an array has the wrong size")
            arrays[member.filename.removesuffix(".npy")] = array
    return arrays


def _canonical(header: Mapping[str, Any]) -> bytes:
    return json.dumps(header, sort_keys=True).encode()


def _checksum(header: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> str:
    digest = hashlib.sha256(_canonical(header))
    for name, array in sorted(arrays.items()):
        digest.update(_canonical({name: [array.dtype.str, len(array)]}))
        digest.update(array.tobytes())
    return digest.hexdigest()
