"""Fetching a treebank's release. Nothing else in hmmtag uses the network."""

import gzip
import re
import tarfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from http.client import HTTPException
from typing import IO, Any, cast
from urllib.error import HTTPError
from urllib.request import urlopen

from hmmtag.api.treebanks.catalogue import RELEASE, Treebank
from hmmtag.core.sentence import Sentence, as_sentences
from hmmtag.errors import DataError, HmmtagError, OptionError
from hmmtag.io.decoding import decode
from hmmtag.io.files import BLOCK_BYTES
from hmmtag.io.formats import conllu
from hmmtag.io.source import Reading
from hmmtag.types import Progress

HOST = "https://github.com/UniversalDependencies"
_PATIENCE_SECONDS = 30
_MOST_BYTES = 3 << 30  # unpacked; the largest treebank has about a tenth of this
_MOST_README_BYTES = 1 << 20


@dataclass
class Release:
    """The files that are needed of an archive, which is never unpacked to disk."""

    url: str
    train: dict[str, bytes] = field(default_factory=dict)
    test: dict[str, bytes] = field(default_factory=dict)
    readme: str = ""

    def fact(self, name: str) -> str:
        """From the README's lines for machines, such as `License: CC BY-SA 4.0`."""
        found = re.findall(rf"^{name}:[ \t]*(\S.*)", self.readme, re.MULTILINE)
        fact = "".join(filter(str.isprintable, found[-1].strip()))[:2000] if found else ""
        return fact or "see the treebank"


def sentences_of(files: dict[str, bytes]) -> Iterator[Sentence]:
    for name, data in sorted(files.items()):
        blocks = (data[at : at + BLOCK_BYTES] for at in range(0, len(data), BLOCK_BYTES))
        for block in conllu.read(decode(blocks, name, None), Reading(name, "", tagged=True)):
            yield from as_sentences(block)


def download(treebank: Treebank, mirror: str | None, progress: Progress) -> Release:
    if mirror is not None and not re.match(r"(https?|file)://", mirror):
        raise OptionError("--mirror takes a URL that starts with https://, http:// or file://")
    url = (
        f"{(mirror or HOST).rstrip('/')}/{treebank.repository}/archive/refs/tags/r{RELEASE}.tar.gz"
    )
    try:
        response = urlopen(url, timeout=_PATIENCE_SECONDS)
    except HTTPError as error:
        raise HmmtagError(f"{url}: the server answered {error.code} {error.reason}.") from error
    except (OSError, HTTPException, ValueError) as error:
        cause = getattr(error, "reason", error)
        raise HmmtagError(
            f"{url}: cannot connect ({cause}). Check the network, or use --mirror."
        ) from error
    try:
        with response, gzip.open(cast(IO[bytes], _Counted(response, progress))) as unpacked:
            release = _read_archive(cast(IO[bytes], unpacked), Release(url))
            while unpacked.read(BLOCK_BYTES) and unpacked.tell() < _MOST_BYTES:
                pass  # the checksum comes last
    except (OSError, EOFError, HTTPException, tarfile.TarError, zlib.error) as error:
        raise DataError(
            "the download was cut short, or is not an archive. Try again.", url
        ) from error
    if not release.train:
        raise DataError("the archive holds no training file (*-ud-train*.conllu).", url)
    return release


def _read_archive(stream: IO[bytes], release: Release) -> Release:
    with tarfile.open(fileobj=stream, mode="r|") as archive:
        for member in archive:
            if member.offset_data + member.size > _MOST_BYTES:
                raise DataError(f"it unpacks to more than {_MOST_BYTES:,} bytes.", release.url)
            # Deeper folders, such as not-to-release, hold drafts.
            name = member.name.removeprefix("./").split("/", 1)[-1]
            file = archive.extractfile(member) if member.isfile() else None
            if file and (split := re.fullmatch(r"[\w-]+-ud-(train|test)[\w.-]*\.conllu", name)):
                getattr(release, split[1])[name] = file.read()
            elif file and re.fullmatch(r"README(\.md|\.txt)?", name):
                release.readme = file.read(_MOST_README_BYTES).decode(errors="replace")
    return release


class _Counted:
    def __init__(self, response: Any, progress: Progress) -> None:
        self._response, self._progress, self._done = response, progress, 0
        length = response.headers.get("Content-Length", "")
        self._total = int(length) if length.isdecimal() else 0

    def read(self, size: int = -1) -> bytes:
        data: bytes = self._response.read(size)
        self._done += len(data)
        self._progress(
            "Kilobytes fetched", self._done // 1000, max(self._total, self._done) // 1000
        )
        return data
