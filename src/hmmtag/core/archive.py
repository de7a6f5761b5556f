"""The model file: a NumPy archive of plain arrays, with a JSON header and a checksum.

The checksum is the archive's comment, and covers every byte before it. So a file is checked as a
whole when it is opened, and each array can stay packed until it is needed.
"""

import io
import json
import mmap
import re
import struct
import zipfile
import zlib
from collections.abc import Hashable, Mapping
from functools import partial
from typing import IO, Any, cast

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.limits import MAX_UNPACKED_MODEL_BYTES
from hmmtag.core.record import (
    FORMAT_VERSION,
    Damage,
    ModelRecord,
    Packed,
    identity_of,
    require,
    unpacked,
)
from hmmtag.errors import ModelError

MAGIC = b"PK"
_HEADER = "header"
_CHECKSUM_BYTES = 64  # SHA-256, in hexadecimal
_PACKING_LEVEL = 4  # zlib's default takes three times as long, to save 3%
_TIGHTEST_PACKING = 1032  # to 1, that deflate can reach
_TRIAL_BYTES = 1 << 16
_WORTH_PACKING = 0.75  # of its size. An array that stays larger is used where it lies in the file
_SHARED_BYTES = 1 << 12  # from here, an array that two parts have is stored once
_MEMBER_HEADER = struct.Struct("<26xHH")  # of a zip file; the sizes of a name and an extra field
# As np.save writes it. NumPy's own parser is slow: it compiles the text as Python.
_ARRAY_HEADER = re.compile(
    rb"\x93NUMPY\x01\x00(?P<size>..)\{'descr': '(?P<type>[<>|][iuf]\d)', 'fortran_order': False, "
    rb"'shape': \((?P<length>\d{1,18}),\), \} *\n",
    re.DOTALL,
)

Contents = bytes | mmap.mmap  # of a file


def encode_record(
    record: ModelRecord, packing_level: int = _PACKING_LEVEL, worth_packing: float = _WORTH_PACKING
) -> bytes:
    """The same record always gives the same bytes: sorted members, no timestamps."""
    members: dict[str, NDArray[Any]] = {}
    first_names: dict[Hashable, str] = {}
    copies: dict[str, str] = {}
    for name in sorted(record.arrays):
        array = members[name] = unpacked(record.arrays[name])
        if array.nbytes >= _SHARED_BYTES and (
            (first := first_names.setdefault(identity_of(array), name)) != name
        ):
            copies[name] = first
            del members[name]
    if sum(array.nbytes for array in members.values()) > MAX_UNPACKED_MODEL_BYTES:
        raise ModelError(f"the model is over the limit of {MAX_UNPACKED_MODEL_BYTES:,} bytes")
    header = {
        "format": "hmmtag",
        "version": FORMAT_VERSION,
        "method": record.method,
        "column": record.column,
        "settings": record.settings,
        "copies": copies,
    }
    members = {_HEADER: np.frombuffer(_canonical(header), dtype=np.uint8), **members}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = bytes(_CHECKSUM_BYTES)
        for name, array in members.items():
            np.save(member := io.BytesIO(), array, allow_pickle=False)
            data = member.getvalue()
            trial = data[len(data) // 2 :][:_TRIAL_BYTES]
            packs = len(data) < _SHARED_BYTES or (
                len(zlib.compress(trial, 1)) < worth_packing * len(trial)
            )
            method = zipfile.ZIP_DEFLATED if packs else zipfile.ZIP_STORED
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), data, method, packing_level)
    buffer.getbuffer()[-_CHECKSUM_BYTES:] = _checksum(buffer.getbuffer())
    return buffer.getvalue()


def decode_record(data: Contents, source: str, checks_sum: bool = True) -> ModelRecord:
    """Raises `Damage`, or `ModelError` for a file that is whole but cannot be used."""
    try:
        members = _members(data, source)
        header = json.loads(members.pop(_HEADER).unpack().tobytes())
    except ModelError:
        raise
    except Exception as error:  # zipfile and json raise a dozen kinds
        raise Damage("it cannot be unpacked") from error
    require(isinstance(header, dict) and header.get("format") == "hmmtag", "it has no header")
    version = header.get("version")
    require(isinstance(version, int) and version >= 1, "it has no format version")
    if version > FORMAT_VERSION:
        raise ModelError(
            f"{source}: the model has format version {version}, newer than this hmmtag reads "
            f"({FORMAT_VERSION}). Upgrade hmmtag."
        )
    arrays: dict[str, NDArray[Any] | Packed]
    if version >= 4:
        arrays = {**members}
        is_whole = not checks_sum or _checksum(memoryview(data)) == data[-_CHECKSUM_BYTES:]
    else:
        every = {name: member.unpack() for name, member in members.items()}
        arrays, is_whole = {**every}, header.pop("sha256", None) == _old_checksum(header, every)
    require(is_whole, "its checksum does not match")
    match {"copies": {}} | header:
        case {
            "method": str(method),
            "column": str() | None as column,
            "settings": dict(settings),
            "copies": dict(copies),
        } if all(str(first) in arrays for first in copies.values()):
            arrays |= {name: arrays[str(first)] for name, first in copies.items()}
            return ModelRecord(method, column, settings, arrays, version, source)
    raise Damage("its header is malformed")


def _members(data: Contents, source: str) -> dict[str, Packed]:
    with zipfile.ZipFile(
        io.BytesIO(data) if isinstance(data, bytes) else cast(IO[bytes], data)
    ) as archive:
        members = {each.filename.removesuffix(".npy"): each for each in archive.infolist()}
    if sum(member.file_size for member in members.values()) > MAX_UNPACKED_MODEL_BYTES:
        raise ModelError(
            f"{source}: the model unpacks to more than the limit of "
            f"{MAX_UNPACKED_MODEL_BYTES:,} bytes"
        )
    checksum = data[-_CHECKSUM_BYTES:]
    return {
        name: Packed(partial(_unpack, data, member), (checksum, member.CRC, member.file_size))
        for name, member in members.items()
    }


def _unpack(data: Contents, member: zipfile.ZipInfo) -> NDArray[Any]:
    """zipfile would copy the member three times, and add a checksum of its own."""
    require(member.compress_type in (0, zipfile.ZIP_DEFLATED), "it is packed another way")
    content: bytes | memoryview
    try:
        start = member.header_offset + _MEMBER_HEADER.size
        start += sum(_MEMBER_HEADER.unpack_from(data, member.header_offset))
        content = memoryview(data)[start : start + member.compress_size]
        if member.compress_type:
            content = _inflated(content, member.file_size)
            _let_go(data, start, member.compress_size)
        # np.load would allocate whatever shape the member claims before reading it.
        header = _ARRAY_HEADER.match(content)
        if header is None or header.end() != 10 + int.from_bytes(header["size"], "little"):
            raise Damage("it holds something other than a list of numbers")
        array = np.frombuffer(content, header["type"].decode(), offset=header.end())
    except (struct.error, zlib.error, ValueError, TypeError, OverflowError) as error:
        raise Damage("it cannot be unpacked") from error
    require(len(array) == int(header["length"]), "an array has the wrong size")
    return array if array.flags.aligned else array.copy()


def _inflated(packed: memoryview, size: int) -> bytes:
    """In one piece is quicker, but then only the input's size limits the output's."""
    if len(packed) * _TIGHTEST_PACKING < MAX_UNPACKED_MODEL_BYTES:
        return zlib.decompress(packed, -zlib.MAX_WBITS, size)
    return zlib.decompressobj(-zlib.MAX_WBITS).decompress(packed, size + 1)


def _let_go(data: Contents, start: int, size: int) -> None:
    """Pages of a mapped file that have been unpacked need not stay in this process's memory."""
    if isinstance(data, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
        data.madvise(mmap.MADV_DONTNEED, start - start % mmap.PAGESIZE, size)


def _canonical(header: Mapping[str, Any]) -> bytes:
    return json.dumps(header, sort_keys=True).encode()


def _checksum(file: memoryview) -> bytes:
    import hashlib

    return hashlib.sha256(file[:-_CHECKSUM_BYTES]).hexdigest().encode()


def _old_checksum(header: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> str:
    """Formats 1 to 3 keep it in the header, and it covers the arrays once they are unpacked."""
    import hashlib

    digest = hashlib.sha256(_canonical(header))
    for name, array in sorted(arrays.items()):
        digest.update(_canonical({name: [array.dtype.str, len(array)]}))
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()
