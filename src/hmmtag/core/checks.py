"""Checks for the values of training options, whether from a caller or from a model file."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, cast

from hmmtag.errors import OptionError


class OptionTypeError(OptionError, TypeError):
    """An option of the wrong type."""


def number(name: str, value: Any, low: float, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise OptionTypeError(f"{name} must be a number, not {value!r:.40}")
    if not (low <= cast(float, value) <= min(high, 1e300)):
        upper = "" if high == math.inf else f" and at most {high:,.0f}"
        raise OptionError(f"{name} must be at least {low:g}{upper}, not {value}")
    return float(value)


def whole_number(name: str, value: Any, low: int, high: float = math.inf) -> int:
    if not isinstance(value, Integral):
        raise OptionTypeError(f"{name} must be a whole number, not {value!r:.40}")
    number(name, value, low, high)
    return int(value)


def choice(name: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"{name} must be one of {', '.join(choices)}, not {value!r:.40}")
    return value


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise OptionTypeError(f"{name} must be True or False, not {value!r:.40}")
    return value
