"""A trellis as a drawing, alone or in a page that needs no other file."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hmmtag.models.markov.trace import Enumeration, Rival, Trace
from hmmtag.report.drawing.lettering import shortened, text_width
from hmmtag.report.drawing.markup import render_template
from hmmtag.report.explanation import wording
from hmmtag.report.explanation.notation import SYMBOLS, name, one_format, share
from hmmtag.report.explanation.panels import is_small, panels_of
from hmmtag.report.explanation.sections import sections

_MARGIN = 16
_LINE, _WIDEST = 1240, 1400  # a laptop's screen; and more, if that saves wrapping
_NARROWEST = 520  # room for the key
_SENTENCE_LINE, _KEY_LINE, _BETWEEN_LINES = 58, 18, 14


class _TaggedWord(NamedTuple):
    word: str
    tag: str
    doubt: str  # the other tag, if the word is doubtful

    @property
    def width(self) -> int:
        return round(max(text_width(self.word, 19), text_width(self.tag + self.doubt, 13))) + 12


def trellis_drawing(trace: Trace) -> str:
    panels, words = panels_of(trace, one_format(trace)), _tagged_words(trace)
    lines = list(_lines([panel.width for panel in panels]))
    word_lines = list(_lines([word.width + 4 for word in words]))
    used = [x + panels[at].width for line in lines for at, x in line]
    used += [x + words[at].width for line in word_lines for at, x in line]
    width = max(*used, _NARROWEST) + _MARGIN
    letters = int((min(width, 900) - 2 * _MARGIN) / text_width("n", 13) * 1.1)

    y = _MARGIN + _SENTENCE_LINE * len(word_lines)
    placed_words = [
        (x, _MARGIN + _SENTENCE_LINE * row, words[at])
        for row, line in enumerate(word_lines)
        for at, x in line
    ]
    placed_panels = []
    for line in lines:
        placed_panels += [(x, y, panels[at]) for at, x in line]
        y += max(panels[at].height for at, _ in line) + _BETWEEN_LINES
    # The reason for a dead end quotes a word, which may be too wide for a drawing.
    notes = ["The model has no possible path."] * bool(trace.dead_end)
    key = [*notes, *_key(trace), " ".join(wording.notes(trace, names_factors=False))]
    key_lines = [line for part in key for line in textwrap.wrap(part, letters)]
    return render_template(
        "trellis.svg.j2",
        title=f"Trellis of: {shortened(' '.join(trace.words), 400)}",
        width=width,
        height=y + _KEY_LINE * len(key_lines) + _MARGIN,
        words=placed_words,
        panels=placed_panels,
        key=[(y + _KEY_LINE * row, line) for row, line in enumerate(key_lines, 1)],
    )


def trellis_page(trace: Trace, rival: Rival | None = None, paths: Enumeration | None = None) -> str:
    write, closest = one_format(trace), wording.closest_decision(trace)
    return render_template(
        "trellis.html.j2",
        sentence=shortened(" ".join(trace.words), 400),
        backward=trace.algorithm == "backward",
        words=_tagged_words(trace),
        summary=wording.summary(trace),
        opening=closest.position if closest else "",
        panels=panels_of(trace, write),
        key=[*_key(trace), *wording.notes(trace)],
        sections=list(sections(trace, rival, paths, write)),
    )


def _tagged_words(trace: Trace) -> list[_TaggedWord]:
    words = [name(shortened(word, 40)) for word in trace.words]
    if not trace.tags:
        return [_TaggedWord(word, "", "") for word in words]
    return [
        _TaggedWord(
            word,
            name(shortened(each.tag, 40)),
            f" or {name(shortened(each.rival, 40))}?" if each.is_doubtful and each.rival else "",
        )
        for word, each in zip(words, wording.decisions(trace), strict=True)
    ]


def _lines(widths: Sequence[int]) -> Iterator[list[tuple[int, int]]]:
    """Items set in lines: (an item's index, its x)."""
    line: list[tuple[int, int]] = []
    x, widest = _MARGIN, _WIDEST if sum(widths) + 2 * _MARGIN <= _WIDEST else _LINE
    for index, width in enumerate(widths):
        if line and x + width > widest - _MARGIN:
            yield line
            line, x = [], _MARGIN
        line.append((index, x))
        x += width
    yield line


def _key(trace: Trace) -> Iterator[str]:
    yield wording.heading(trace).replace(f"cell's {SYMBOLS[trace.algorithm]}", "cell's last number")
    if is_small(trace):
        yield 'An edge shows its transition probability, and "emits" is a cell\'s emission.'
    arrows = " Arrows are backpointers." * (trace.algorithm == "viterbi")
    if trace.dead_end:
        yield arrows.strip()
        return
    yield f"The best path is in orange.{arrows} Blue and % show how likely each state is."
    if any(each.is_doubtful for each in wording.decisions(trace)):
        yield f"A word is marked in yellow if its tag is less than {share(wording.SURE)} likely."
