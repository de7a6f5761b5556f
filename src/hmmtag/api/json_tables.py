"""Reading a hand-written model from JSON."""

import json
from inspect import signature
from typing import Any

from hmmtag.errors import ModelError, OptionError, shown
from hmmtag.models.tabular.handwritten import WrittenModel, written_model

_KEYS = tuple(signature(written_model).parameters)


def read_tables(data: bytes, source: str) -> WrittenModel:
    """From JSON whose keys are `HMM`'s keywords, and perhaps a `note` for `hmmtag info` to show."""
    if not data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
        raise ModelError(f"{source}: neither a model file nor JSON tables, which start with {{")
    try:
        tables = json.loads(data, object_pairs_hook=_without_repeats)
        for key in tables:
            if key not in _KEYS:
                raise ModelError(f"unknown key {key!r:.40}. The keys are: {', '.join(_KEYS)}")
        for key in _KEYS[:2]:
            if key not in tables:
                raise ModelError(f"the key {shown(key)} is missing")
        return written_model(**tables)
    except json.JSONDecodeError as error:
        hint = ". Write 0.8, not .8" if error.doc.startswith(".", error.pos) else ""
        raise ModelError(
            f"{source}, line {error.lineno}: not valid JSON: {error.msg}{hint}"
        ) from error
    except UnicodeDecodeError as error:
        raise ModelError(f"{source}: JSON must be saved as UTF-8 or UTF-16") from error
    except (ModelError, OptionError, TypeError, ValueError, RecursionError) as error:
        raise ModelError(f"{source}: {error}") from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ModelError(f"the key {key!r:.40} appears twice in one table")
        table[key] = value
    return table
