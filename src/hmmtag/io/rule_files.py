"""Reading the text of a rule file."""

import json
import os
import re
from pathlib import Path

from hmmtag.core.checks import OptionTypeError
from hmmtag.errors import DataError, OptionError

_LARGEST_FILE = 1 << 26


def read_rule_file(given: object) -> tuple[str, str]:
    """The text of a file in UTF-8, UTF-16 or UTF-32, with plain line ends; and its name."""
    if not isinstance(given, str | os.PathLike):
        raise OptionTypeError(f"rules must be the path of a rule file, not {given!r:.40}")
    path = os.fsdecode(given)
    if "\n" in path:
        raise OptionError("rules is the path of a rule file, not its text. Write it to a file.")
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(_LARGEST_FILE + 1)
    except FileNotFoundError:
        raise DataError("no such rule file. Check the path.", path) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DataError(f"cannot read the rules: {cause}.", path) from error
    if len(data) > _LARGEST_FILE:
        raise DataError(f"over the limit of {_LARGEST_FILE:,} bytes for a rule file.", path)
    encoding = json.detect_encoding(data)  # by the byte-order mark, or by the zeros of UTF-16
    try:
        return _plain_lines(data.decode(encoding)), path
    except UnicodeDecodeError as error:
        line = _plain_lines(data[: error.start].decode(encoding, "replace")).count("\n") + 1
        raise DataError("this is not Unicode text. Save the rules as UTF-8.", path, line) from None


def _plain_lines(text: str) -> str:
    # Joining files with `cat` leaves byte-order marks at the start of later lines.
    return re.sub(r"\r(?:\r?\n)?", "\n", text).replace("\n\ufeff", "\n")
