"""`word/TAG` and `word_TAG`: a sentence a line, or spread over lines as in Penn's .pos files."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from hmmtag.corpus.decoding import numbered_lines
from hmmtag.corpus.formats import tokens
from hmmtag.corpus.formats.detection import PENN_TAG, Verdict, judge
from hmmtag.corpus.formats.slash_writer import join_slashed
from hmmtag.corpus.source import Reading, cannot_hold, shown
from hmmtag.errors import DataError
from hmmtag.sentence import Sentence

# Only Penn tags are alternatives: elsewhere a bar joins the parts of one tag, as in NN|UTR|SIN.
_ALTERNATIVES = re.compile(rf"({PENN_TAG})(\|({PENN_TAG}))+")
_RULE = re.compile(r"={4,}|\*x\*.*\*x\*")  # between paragraphs; around Penn's copyright notice
_ADDRESS = re.compile(r"\w+:/|www\.|[.~]*/\w")
_CHUNK_BRACKETS = ("[", "]")
_CLOSING_TAGS = ("''", ")", "-RRB-")


def _tokens_in(lines: list[str]) -> list[str]:
    """The tokens that ought to have a tag."""
    found = (token for line in lines if not _RULE.fullmatch(line) for token in tokens.split(line))
    return [token for token in found if token not in _CHUNK_BRACKETS]


def _separator_of(sample: list[str]) -> str:
    return max("/_", key=lambda mark: sum(mark in token[1:-1] for token in sample))


def resembles(lines: list[str], tagged: bool) -> Verdict:
    sample = _tokens_in(lines)
    separator = _separator_of(sample)
    parts = [token.rpartition(separator) for token in sample]
    pairs = [(word, tag) for word, _, tag in parts if word and tag]
    addresses = sum(bool(_ADDRESS.match(word)) for word, _ in pairs)
    if len(pairs) <= 0.6 * len(sample) or 2 * addresses > len(pairs):
        return Verdict.WORDS
    verdict = judge(pairs)
    if len(pairs) < 0.9 * len(sample) and verdict is not Verdict.TAGS:
        return Verdict.WORDS
    return Verdict.UNSURE if tagged and verdict is Verdict.WORDS else verdict


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    head = [line.strip() for line in reading.head.strip().split("\n")]
    separator = _separator_of(_tokens_in(head))
    lines = numbered_lines(chunks, reading)
    if _spans_lines(head):
        groups = _spanning_sentences(lines, separator, reading)
    else:
        groups = ((tokens.split(line), number, None) for number, line in lines)
    for found, line, places in groups:
        if not found:
            continue
        reading.check_words(found, line)
        sentence = Sentence(found, None, reading.source, line, lines=places)
        try:
            _separate(sentence, separator)
        except DataError as error:
            reading.reject(error)
        else:
            yield sentence


def _spans_lines(head: list[str]) -> bool:
    if any(_RULE.fullmatch(line) or (line[:2] == "[ " and " ]" in line) for line in head):
        return True
    # A token a line, with blank lines between sentences.
    filled = sum(map(bool, head))
    return len(head) > filled > len(head) / 2 + 1 and len(_tokens_in(head)) == filled


def _spanning_sentences(
    lines: Iterator[tuple[int, str]], separator: str, reading: Reading
) -> Iterator[tuple[list[str], int, list[int] | None]]:
    found: list[str] = []
    places: list[int] = []
    closers = tuple(separator + tag for tag in _CLOSING_TAGS)
    blank = ruled = stopped = after_chunk = False
    for number, line in lines:
        parts = tokens.split(line)
        if not parts or _RULE.fullmatch(line.strip()):
            blank, ruled = True, ruled or bool(parts)
            continue
        # Penn leaves a blank line between two chunks, and often before a closing quote.
        goes_on = parts[0].endswith(closers) or (not stopped and after_chunk and parts[0] == "[")
        if found and (ruled or ((blank or stopped) and not goes_on)):
            yield found, places[0], places
            found, places, stopped = [], [], False
        blank, ruled, after_chunk = False, False, parts[-1] == "]"
        for token in parts:
            if token not in _CHUNK_BRACKETS:
                found.append(token)
                places.append(number)
                stopped = token.endswith(separator + ".") or (stopped and token.endswith(closers))
        reading.check_length(len(found), number)
    if found:
        yield found, places[0], places


def _separate(sentence: Sentence, separator: str) -> None:
    """Split each token at its last separator, as a word may hold others."""
    parts = [token.rpartition(separator) for token in sentence.words]
    words, tags = [part[0] for part in parts], [part[2] for part in parts]
    if "" in words or "" in tags:
        index = next(index for index, part in enumerate(parts) if "" in part)
        raise sentence.error(index, f"{shown(sentence.words[index])} is not word{separator}TAG.")
    if "|" in "".join(tags):
        tags = [tag.partition("|")[0] if _ALTERNATIVES.fullmatch(tag) else tag for tag in tags]
    sentence.words, sentence.tags = words, tags


@lru_cache(maxsize=1 << 15)
def _fits_tag(tag: str) -> bool:
    return tokens.fits(tag) and "/" not in tag and not _ALTERNATIVES.fullmatch(tag)


def write(sentence: Sentence, column: str | None) -> str:
    words, tags = sentence.words, sentence.tags
    if tags is None:
        raise sentence.error(0, "no tags to write. Run hmmtag tag, or use --output-format tokens.")
    line, plain = join_slashed(words, tags)
    if not plain:
        for index, (word, tag) in enumerate(zip(words, tags, strict=True)):
            if not (tokens.fits(word) and _fits_tag(tag)):
                raise cannot_hold(sentence, index, "slash", "conllu or jsonl")
    if line.startswith("*x*") and _RULE.fullmatch(line[:-1]):
        raise cannot_hold(sentence, 0, "slash")
    return line
