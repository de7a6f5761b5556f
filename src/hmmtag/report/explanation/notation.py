"""How the explanations write numbers, states and factors."""

import math
import unicodedata
from collections.abc import Callable
from decimal import Decimal

from hmmtag.models.markov.trace import Factor, State, Trace
from hmmtag.report.drawing.lettering import shortened, visible

SYMBOLS = {"viterbi": "v", "forward": "α", "backward": "β"}
_LONGEST_NAME = 80
_LOG_OF_FLOAT_RANGE = 700
_LOG_OF_DECIMAL_RANGE = math.log(1e5)
Write = Callable[[float], str]  # a number, given its logarithm


def number(value: float) -> str:
    """Four significant digits; or up to seven where that is exact, as homework often is."""
    exact = math.isclose(float(f"{value:.7g}"), value, rel_tol=1e-12)
    return f"{value:.{7 if exact else 4}g}"


def from_log(logarithm: float) -> str:
    """`number` for a value that a float may not hold."""
    if abs(logarithm) < _LOG_OF_FLOAT_RANGE or logarithm == -math.inf:
        return number(math.exp(logarithm))
    digits, _, exponent = scientific(logarithm).partition("e")
    return f"{float(digits):g}e{exponent}"


def decimal(logarithm: float) -> str:
    """`from_log`, without an exponent where a reader could still count the zeros."""
    if abs(logarithm) > 3 * _LOG_OF_DECIMAL_RANGE:
        return from_log(logarithm)
    return f"{Decimal(from_log(logarithm)):f}"


def scientific(logarithm: float) -> str:
    if logarithm == -math.inf:
        return "0"
    exponent, fraction = divmod(logarithm / math.log(10), 1)
    digits, carry = f"{10**fraction:.3e}".split("e")
    return f"{digits}e{int(exponent) + int(carry):+03}"


def one_format(trace: Trace) -> Write:
    """Decimals if they suit every cell of the trellis, and otherwise powers of ten throughout."""
    logs = [cell.log_value for column in trace.columns for cell in column.cells]
    is_moderate = all(abs(log) < _LOG_OF_DECIMAL_RANGE or log == -math.inf for log in logs)
    return decimal if is_moderate else scientific


def share(probability: float) -> str:
    """A percentage that never rounds a doubt into certainty."""
    if 0 < probability < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= probability < 1 - 1e-12 else f"{probability:.0%}"


def name(text: str) -> str:
    """A word or a tag, safe to put in a formula."""
    text = visible(shortened(text, _LONGEST_NAME))
    # Without this mark, a right-to-left word would turn round the signs and numbers after it.
    right_to_left = any(unicodedata.bidirectional(each) in ("R", "AL", "AN") for each in text)
    return text + "\N{LEFT-TO-RIGHT MARK}" * right_to_left


def quoted(word: str) -> str:
    return f'"{name(word)}"'


def state_name(state: State) -> str:
    return " ".join(map(name, state))


def factor_name(factor: Factor) -> str:
    outcome = name(factor.outcome) if factor.kind == "transition" else quoted(factor.outcome)
    word = "" if factor.previous_word is None else f", {quoted(factor.previous_word)}"
    function = "score" if factor.kind == "score" else "P"
    return f"{function}({outcome} | {state_name(factor.given)}{word})"
