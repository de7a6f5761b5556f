"""An HMM as a weighted automaton, cut down to what a picture can hold.

It is drawn as SVG, laid out here on a ring, or as DOT for Graphviz. Points are x + y * 1j.
"""

import cmath
import math
import textwrap
from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats
from hmmtag.models.markov.model import MarkovModel
from hmmtag.models.markov.trace import START
from hmmtag.models.markov.transitions import Transitions
from hmmtag.report.formatting import name, number, text_width
from hmmtag.report.svg import arrowhead, point, render_template

_MAX_STATES = 12
_MAX_ARCS = 36  # which is all the arcs of five states
_EMISSIONS = 4
_WALK_STEPS, _WALK_WIDTH = 20, 50

State = tuple[int, ...]  # a tag, or the tag before and the tag
NextTags = Callable[[int], Floats]  # a tag, or the start -> P(next tag), the end last

_MARGIN, _LINE, _NARROWEST = 16, 16, 540
_SAMPLES = np.linspace(0, 1, 601)
_BENDS = (36, 70, 140, 280, 420)  # pixels from a straight line to an arc's control point
_SWAPPING_ROUNDS = 5

Points = NDArray[np.complex128]


class Node(NamedTuple):
    name: str
    emissions: list[tuple[str, float]]  # the likeliest, best first
    other_emissions: int
    is_boundary: bool = False


class Arc(NamedTuple):
    source: int  # among the nodes
    target: int
    probability: float


class Automaton:
    """An HMM as a graph. The first node is the start; the end, if there is one, is the last."""

    def __init__(self, model: MarkovModel) -> None:
        self.arcs: list[Arc] = []
        self.notes: list[str] = []  # what was left out or simplified
        if model.transitions and model.order == 2 and (pairs := _few_pairs(model)):
            self._of_pairs(model, model.transitions, pairs)
        else:
            self._of_tags(model)

    def caption(self, letters: int) -> list[str]:
        return [line for part in self.key + self.notes for line in textwrap.wrap(part, letters)]

    def _of_pairs(self, model: MarkovModel, transitions: Transitions, pairs: list[State]) -> None:
        is_whole = self._connect(model, pairs, lambda pair: transitions.row(pair[1], pair[0]))
        self.key = [
            "A state is a pair of tags: the previous word's, then this word's.",
            "An arc gives P(next tag | pair), and a box lists P(word | second tag).",
        ]
        if not is_whole:
            self.notes.append(
                "Only the pairs seen in training are drawn. Smoothing gives the rest of each "
                "state's probability to other pairs."
            )

    def _of_tags(self, model: MarkovModel) -> None:
        boundary = len(model.lexicon.tags)
        row, self.notes = _bigram_rows(model)
        tags = _busiest_tags(row, boundary)
        self._connect(model, [(tag,) for tag in tags], lambda state: row(state[0]))
        self.key = ["An arc gives P(next state | state), and a box lists P(word | state)."]
        arcs, self.arcs = self.arcs, _strongest(self.arcs)
        if len(tags) < boundary:
            self.notes.append(f"These are the {len(tags)} most visited of {boundary:,} states.")
        if len(self.arcs) < len(arcs):
            self.notes.append(
                f"Only the strongest {len(self.arcs)} of their {len(arcs)} arcs are drawn, "
                "counting each state's best way in and out."
            )

    def _connect(
        self, model: MarkovModel, states: list[State], row: Callable[[State], Floats]
    ) -> bool:
        """Make the nodes and arcs, and tell whether every transition leads to one of them."""
        boundary, is_whole = len(model.lexicon.tags), True
        self.nodes = [Node("start", [], 0, True), *(_node(model, state) for state in states)]
        self.nodes += [Node("end", [], 0, True)] * model.has_end_state
        places = {state: at for at, state in enumerate([(boundary,) * len(states[0]), *states])}
        for state, source in places.items():
            shares = row(state)[: boundary + model.has_end_state]
            for tag in np.flatnonzero(shares).tolist():
                target = len(places) if tag == boundary else places.get((*state[1:], tag))
                if target is None:
                    is_whole = False
                else:
                    self.arcs.append(Arc(source, target, float(shares[tag])))
        return is_whole


def _few_pairs(model: MarkovModel) -> list[State]:
    """The pairs of tags that a path can reach, or else those seen in training; none if even they
    are too many to draw."""
    assert model.transitions is not None
    boundary, seen = len(model.lexicon.tags), model.trigrams
    reached: list[State] = [(boundary, boundary)]
    for before, previous in reached:  # which grows as it is read
        following = np.flatnonzero(model.transitions.row(previous, before)[:-1]).tolist()
        reached += [(previous, tag) for tag in following if (previous, tag) not in reached]
        if len(reached) > _MAX_STATES + 1:
            break
    else:
        return reached[1:]
    pairs = set(zip(seen.previous.tolist(), seen.tag.tolist(), strict=True)) if seen else set()
    inner: list[State] = sorted(pair for pair in pairs if pair[1] < boundary)
    return inner if len(inner) <= _MAX_STATES else []


def _bigram_rows(model: MarkovModel) -> tuple[NextTags, list[str]]:
    """The rows to draw, and a note if they are not the model's own."""
    boundary, trigrams, transitions = len(model.lexicon.tags), model.trigrams, model.transitions
    if transitions and (model.order == 1 or trigrams is None):
        note = "This trigram model has too many pairs to draw. The arcs are those after one word."
        rows = cache(lambda tag: transitions.row(tag, boundary))
        return rows, [note] * (model.order == 2)
    assert trigrams is not None
    counts = trigrams if model.has_end_state else trigrams.where(trigrams.tag < boundary)

    @cache
    def relative_frequencies(tag: int) -> Floats:
        after = counts.where(counts.previous == tag)
        return np.bincount(after.tag, after.count, boundary + 1) / max(after.count.sum(), 1.0)

    return relative_frequencies, [
        "The model sees more context than one tag. The arcs are tag-bigram probabilities, "
        "counted in its training text."
    ]


def _busiest_tags(row: NextTags, boundary: int) -> list[int]:
    """By expected visits in a walk from the start. Following only its likeliest branches keeps
    this cheap for thousands of tags."""
    visits, now = np.zeros(boundary), row(boundary)[:-1]
    for _ in range(_WALK_STEPS):
        visits += now
        now = np.sum([now[tag] * row(int(tag))[:-1] for tag in np.argsort(-now)[:_WALK_WIDTH]], 0)
    return sorted(np.argsort(-visits, kind="stable")[:_MAX_STATES].tolist())


def _node(model: MarkovModel, state: State) -> Node:
    lexicon = model.lexicon
    entries = np.flatnonzero(lexicon.tag == state[-1])
    shares = model.emissions[entries]
    best = np.argsort(-shares, kind="stable")[:_EMISSIONS]
    emissions = [(lexicon.forms[lexicon.form[entries[at]]], float(shares[at])) for at in best]
    names = (*lexicon.tags, START)
    return Node(" ".join(names[tag] for tag in state), emissions, len(entries) - len(best))


def _strongest(arcs: list[Arc]) -> list[Arc]:
    rising = sorted(arcs, key=lambda arc: arc.probability)
    # So that no state is stranded. In each dict, the last arc given for a key stays.
    ways_out = {arc.source: arc for arc in rising if arc.source != arc.target}
    ways_in = {arc.target: arc for arc in rising if arc.source != arc.target}
    ranked = dict.fromkeys([*ways_out.values(), *ways_in.values(), *reversed(rising)])
    return sorted(list(ranked)[:_MAX_ARCS])


class _Box(NamedTuple):
    centre: complex
    size: complex

    @property
    def corner(self) -> complex:
        return self.centre - self.size / 2

    def covers(self, points: Points, margin: complex = 0) -> NDArray[np.bool_]:
        offsets, reach = points - self.centre, self.size / 2 + margin
        return (abs(offsets.real) < reach.real) & (abs(offsets.imag) < reach.imag)

    def touches(self, other: "_Box", gap: float) -> bool:
        return bool(self.covers(np.array([other.centre]), other.size / 2 + gap * (1 + 1j))[0])


def automaton_dot(automaton: Automaton) -> str:
    caption = _dot_label(automaton.caption(90))
    lines = ["digraph hmm {", f"  graph [rankdir=LR, label={caption}];"]
    lines.append("  node [shape=box, style=rounded];")
    for index, node in enumerate(automaton.nodes):
        label = _dot_label([name(node.name), *map("  ".join, _emission_rows(node))])
        lines.append(f"  s{index} [label={label}{', shape=ellipse' * node.is_boundary}];")
    lines += [
        f'  s{arc.source} -> s{arc.target} [label="{_weight(arc.probability)}", '
        f"penwidth={_thickness(arc)}];"
        for arc in automaton.arcs
    ]
    return "\n".join([*lines, "}", ""])


def _dot_label(lines: list[str]) -> str:
    """Graphviz reads both backslash escapes and HTML entities in a label."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(line.translate(escapes) for line in lines) + '"'


def automaton_drawing(automaton: Automaton) -> str:
    directions, radius = _ring(automaton), 80.0 + 6 * len(automaton.arcs)
    while (layout := _layout(automaton, [radius * each for each in directions])) is None:
        radius *= 1.05  # boxes keep their size, so a large enough ring has room for all
    boxes, curves, labels = layout
    corners = [box.centre + side * box.size / 2 for box in boxes + labels for side in (-1, 1)]
    everything = np.concatenate([corners, *curves])
    low = complex(everything.real.min(), everything.imag.min())
    extent = complex(everything.real.max(), everything.imag.max()) - low
    width = max(math.ceil(extent.real) + 2 * _MARGIN, _NARROWEST)
    bottom = math.ceil(extent.imag) + 2 * _MARGIN
    letters = int((width - 2 * _MARGIN) / text_width("n", 12) * 1.1)
    caption = automaton.caption(letters)
    return render_template(
        "automaton.svg.j2",
        width=width,
        height=bottom + _LINE * len(caption) + _MARGIN,
        shift=point(complex((width - extent.real) / 2, _MARGIN) - low),
        nodes=[
            (node, name(node.name), _emission_rows(node), point(box.corner), box.size)
            for node, box in zip(automaton.nodes, boxes, strict=True)
        ],
        arcs=[
            {
                "line": "M" + "L".join(map(point, [curve[0], *_without_tip(curve)[::-10][::-1]])),
                "head": arrowhead(_without_tip(curve)[-1], curve[-1], 9 + 4 * arc.probability),
                "thickness": _thickness(arc),
                "weight": _weight(arc.probability),
                "place": point(label.centre),
                "size": label.size,
                "ends": [name(automaton.nodes[end].name) for end in (arc.source, arc.target)],
            }
            for arc, curve, label in zip(automaton.arcs, curves, labels, strict=True)
        ],
        line_height=_LINE,
        caption=[(bottom + _LINE * row, line) for row, line in enumerate(caption, 1)],
    )


def _weight(probability: float) -> str:
    return number(probability, 3)


def _thickness(arc: Arc) -> float:
    return round(0.8 + 2.7 * arc.probability, 1)


def _emission_rows(node: Node) -> list[tuple[str, str]]:
    rows = [(name(word), _weight(probability)) for word, probability in node.emissions]
    return rows + [("", f"+{node.other_emissions:,} more")] * bool(node.other_emissions)


def _size(node: Node) -> complex:
    rows = _emission_rows(node)
    widths = [text_width(name(node.name), 16), *(text_width(" ".join(row), 12) for row in rows)]
    return complex(math.ceil(max(widths)) + 20, 32 + _LINE * len(rows))


def _ring(automaton: Automaton) -> list[complex]:
    """Each node's place on the unit circle: the start on the left, the end opposite, and the
    states swapped about until the arcs get no shorter."""
    count, has_end = len(automaton.nodes), automaton.nodes[-1].is_boundary
    places = [cmath.rect(1, math.pi + math.tau * slot / count) for slot in range(count)]
    if has_end:
        places.append(places.pop(count // 2))

    def length() -> float:
        return sum(abs(places[arc.source] - places[arc.target]) for arc in automaton.arcs)

    for a, b in [*combinations(range(1, count - has_end), 2)] * _SWAPPING_ROUNDS:
        before = length()
        places[a], places[b] = places[b], places[a]
        if length() > before - 1e-9:
            places[a], places[b] = places[b], places[a]
    return places


def _layout(
    automaton: Automaton, centres: list[complex]
) -> tuple[list[_Box], list[Points], list[_Box]] | None:
    """The nodes' boxes, the arcs' curves and their labels; None if the ring is too small."""
    boxes = list(map(_Box, centres, map(_size, automaton.nodes)))
    if any(box.touches(other, 44) for at, box in enumerate(boxes) for other in boxes[:at]):
        return None
    curves: list[Points] = []
    for arc in automaton.arcs:
        if (curve := _route(arc, boxes)) is None:
            return None
        curves.append(curve)
    labels: list[_Box] = []
    for index, arc in enumerate(automaton.arcs):
        size = complex(math.ceil(text_width(_weight(arc.probability), 12)) + 2, _LINE)
        if (label := _label(size, curves, index, boxes + labels)) is None:
            return None
        labels.append(label)
    return boxes, curves, labels


def _route(arc: Arc, boxes: list[_Box]) -> Points | None:
    """The flattest curve that misses the other boxes. All bend to their right, which parts an arc
    from its reverse."""
    source, target = boxes[arc.source], boxes[arc.target]
    if arc.source == arc.target:
        return _loop(source)
    others = [box for box in boxes if box not in (source, target)]
    for bend in _BENDS:
        a, b, t = source.centre, target.centre, _SAMPLES
        control = (a + b) / 2 + (b - a) / abs(b - a) * 1j * bend
        points = _outside((1 - t) ** 2 * a + 2 * t * (1 - t) * control + t**2 * b, source, target)
        if not any(box.covers(points, 8 + 8j).any() for box in others):
            return points
    return None


def _loop(box: _Box) -> Points:
    """A circle on the side of the box that faces away from the ring."""
    x, y = box.centre.real, box.centre.imag
    sideways = abs(x) > 1.5 * abs(y)
    outward = complex(math.copysign(1, x)) if sideways else math.copysign(1, y) * 1j
    reach = (box.size.real if sideways else box.size.imag) / 2 + 20
    return _outside(box.centre + outward * (reach - 26 * np.exp(math.tau * 1j * _SAMPLES)), box)


def _outside(points: Points, *boxes: _Box) -> Points:
    for box in boxes:
        points = points[~box.covers(points, 1 + 1j)]
    return points


def _without_tip(curve: Points) -> Points:
    """Or a thick line would blunt its arrowhead."""
    return curve[: np.flatnonzero(abs(curve - curve[-1]) > 7)[-1] + 1]


def _label(size: complex, curves: list[Points], own: int, taken: list[_Box]) -> _Box | None:
    """A free place on an arc, near its middle, and crossed by as few other arcs as may be."""
    curve, others = curves[own], [*curves[:own], *curves[own + 1 :]]
    places = [_Box(centre, size) for centre in curve[::8]]
    return min(
        (place for place in places if not any(place.touches(box, 3) for box in taken)),
        key=lambda place: (
            bool(place.covers(curve[-1:], 12 + 12j)[0]),  # which would hide the arrowhead
            sum(bool(place.covers(other, 4 + 4j).any()) for other in others),
            abs(place.centre - curve[len(curve) // 2]),
        ),
        default=None,
    )
