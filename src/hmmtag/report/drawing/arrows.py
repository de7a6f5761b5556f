"""Arrowheads as plain paths. SVG markers need ids, which clash when drawings share a notebook."""

import math


def arrowhead(tail: complex, tip: complex, size: float) -> str:
    """Path data for a head at `tip`, on a line that comes from `tail`. Points are x + y * 1j."""
    back = (tail - tip) / abs(tail - tip) * size
    turn = complex(1, math.tan(0.38))
    return f"M{point(tip)}L{point(tip + back * turn)}L{point(tip + back * turn.conjugate())}z"


def point(place: complex) -> str:
    return f"{round(place.real, 1):g} {round(place.imag, 1):g}"
