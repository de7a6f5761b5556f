"""Reading the speech in subtitles: SubRip and WebVTT.

Both are a series of *cues* between blank lines: perhaps an id, a line of times, and lines of text.
"""

import re
from collections.abc import Iterable, Iterator
from html import unescape
from itertools import islice

from hmmtag.core.block import Block
from hmmtag.io.decoding import numbered_lines
from hmmtag.io.formats.heuristics import CUE_TIMES
from hmmtag.io.formats.text import SENTENCE_END, Passage, read_passages
from hmmtag.io.source import Reading, as_text

_TIMES = re.compile(CUE_TIMES)
_NO_CUE = re.compile(r"(WEBVTT|NOTE|STYLE|REGION)(\s|$)")
_STYLE = re.compile(
    r"</?(?:[ibucv]|font|lang|ruby|rt)(?:[ .][^<>]*)?>|<\d+:[\d:.]+>|\{\\[^{}]*\}|\{/?[ibu]\}",
    re.IGNORECASE,
)
_VOICE = re.compile(r"<v[. ][^<>]*>")
_DASH = re.compile(r"(?:[-–—](?![-\d])|>>)\s*")  # before what another speaker says
_BATCH = 2000  # lines


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Block]:
    passages = _speech(_text_lines(chunks, reading))
    return read_passages(iter(lambda: [*islice(passages, _BATCH)], []), reading)


def _text_lines(chunks: Iterable[str], reading: Reading) -> Iterator[tuple[int, str]]:
    """Each line waits for the next, which shows whether it is an id."""
    is_webvtt = reading.head.startswith("WEBVTT")
    held: tuple[int, str] | None = None
    is_first, may_be_id, is_comment = True, False, False
    for number, written in numbered_lines(chunks, reading):
        line = written.strip()
        is_times = bool(_TIMES.match(line))
        if held and not (is_times and may_be_id):
            yield held
        if is_first or is_times:
            is_comment = is_webvtt and bool(_NO_CUE.match(line))
        held = (number, line) if line and not (is_times or is_comment) else None
        may_be_id, is_first = line.isdecimal() or (is_first and is_webvtt), not line
    if held:
        yield held


def _speech(lines: Iterable[tuple[int, str]]) -> Iterator[Passage]:
    """A sentence runs on across cues, until another speaker starts."""
    voice = ""
    for number, line in lines:
        text = as_text(unescape(_STYLE.sub("", line.replace("\\N", " ")))).strip()
        dash, named = _DASH.match(text), _VOICE.search(line)
        if dash or (named and named[0] != voice):
            voice = named[0] if named else voice
            yield SENTENCE_END, number
        if text := text[dash.end() :] if dash else text:
            yield f"{text}\n", number
