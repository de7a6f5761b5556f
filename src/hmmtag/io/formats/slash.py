"""`word/TAG`, `word_TAG` and the like: a sentence a line, or spread over lines."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

from hmmtag.core.block import Block
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, listed, shown
from hmmtag.io.decoding import numbered_lines
from hmmtag.io.formats.heuristics import (
    PENN_TAG,
    Evidence,
    SentenceEnds,
    familiar_share,
    is_break,
    is_stop,
    judge,
    marks_sentences,
    without_markup,
)
from hmmtag.io.formats.text import ONE_TERM, ONE_TOKEN, is_one_token, split_tokens
from hmmtag.io.source import Reading, Target, cannot_hold, lazy_regex, refusing, word_table
from hmmtag.io.template import ALL, EachWord, Field, Rule, render

# Only Penn tags are alternatives: elsewhere a bar joins the parts of one tag, as in NN|UTR|SIN.
_ALTERNATIVES = lazy_regex(rf"({PENN_TAG})(\|({PENN_TAG}))+")
_RULE = lazy_regex(r"={4,}|\*x\*.*\*x\*")  # between paragraphs; around Penn's copyright notice
_ADDRESS = lazy_regex(r"\w+:/|www\.|[.~]*/\w")
_USUAL, _SEPARATORS = "/_", "/_|\\^#-"
_BRACKET_TAG = lazy_regex(r"(.+)-(-[A-Z]{3,4}-|-)")
_Line = tuple[int, list[str], bool]  # its number, its tokens, and whether a sentence ends above it
_HOW_TO_GET_TAGS = "Run hmmtag tag, or use --output-format tokens."
_CHUNK_BRACKETS = ("[", "]")
_CLOSING_TAGS = ("''", ")", "-RRB-")


def _tokens_in(lines: list[str]) -> list[str]:
    """The tokens that ought to have a tag."""
    kept = (without_markup(line) for line in lines if not _RULE.fullmatch(line))
    found = chain.from_iterable(map(split_tokens, kept))
    return [token for token in found if token not in _CHUNK_BRACKETS]


class _Dialect(NamedTuple):
    separator: str
    has_lemmas: bool = False  # word/TAG/lemma

    def lemma(self, token: str) -> str:
        cells = token.split(self.separator)
        return self.separator.join(cells[len(cells) // 2 + 1 :])

    def parts(self, token: str) -> tuple[str, str]:
        """Split at the last separator, as a word may hold others."""
        if self.has_lemmas:
            cells = token.split(self.separator)
            middle = len(cells) // 2  # the lemma has the separators that the word has
            return self.separator.join(cells[:middle]), cells[middle]
        word, _, tag = token.rpartition(self.separator)
        if self.separator == "-" and (bracket := _BRACKET_TAG.fullmatch(token)):
            return bracket[1], bracket[2]
        return word, tag


def _dialect_of(sample: list[str]) -> _Dialect:
    # How many tokens have each mark inside them: a match takes the rest of its token's line.
    insides = "\n".join([token[1:-1] for token in sample])
    uses = {mark: len(re.findall(f"{re.escape(mark)}.*", insides)) for mark in _SEPARATORS}
    # The usual two win if nearly every token has them, since words and tags hold the others.
    separator = max(uses, key=lambda mark: uses[mark] * (1.2 if mark in _USUAL else 1))
    triples = [cells for token in sample if len(cells := token.split(separator)) == 3]
    if len(triples) <= 0.8 * len(sample) or sum(cells[0].isalpha() for cells in triples) < 2:
        return _Dialect(separator)
    words, tags, lemmas = map(list, zip(*triples, strict=True))
    alike = sum(
        word[:1].lower() == end[:1].lower() for word, end in zip(words, lemmas, strict=True)
    )
    return _Dialect(separator, 2 * alike > len(triples) or familiar_share(tags) > 0.5)


def resembles(lines: list[str], tagged: bool) -> Evidence:
    sample = _tokens_in(lines)
    dialect = _dialect_of(sample)
    pairs = [pair for pair in map(dialect.parts, sample) if all(pair)]
    addresses = sum(bool(_ADDRESS.match(word)) for word, _ in pairs)
    if len(pairs) <= 0.6 * len(sample) or 2 * addresses > len(pairs):
        return Evidence.WORDS
    evidence = judge(pairs, tagged)
    has_tags = evidence in (Evidence.TAGS, Evidence.LIKELY_TAGS)
    if dialect.separator not in _USUAL:
        # With a token a line, word|TAG is a table. Hyphens are common in lists of names and codes.
        is_table = dialect.separator == "|" and len(sample) == len(lines)
        is_familiar = len(pairs) > 2 and familiar_share([tag for _, tag in pairs]) >= 0.5
        return evidence if has_tags and (tagged or is_familiar) and not is_table else Evidence.WORDS
    if len(pairs) < 0.9 * len(sample) and not has_tags:
        return Evidence.WORDS
    return Evidence.UNSURE if tagged and evidence is Evidence.WORDS else evidence


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    head = [line.strip() for line in reading.head.strip().split("\n")]
    sample = _tokens_in(head)
    dialect, lines = _dialect_of(sample), numbered_lines(chunks, reading)
    is_token_a_line = _has_one_token_a_line(head)
    if _has_penn_layout(head) or (is_token_a_line and _has_breaks(head, len(sample))):
        sentences = _grouped(_spanning_lines(lines, dialect.separator), reading)
    elif is_token_a_line and _is_unbroken(head, pairs := [*map(dialect.parts, sample)]):
        sentences = _grouped(_unbroken_lines(lines, dialect, SentenceEnds(pairs, reading)), reading)
    else:
        split = ((number, split_tokens(without_markup(line))) for number, line in lines)
        sentences = (Sentence(own, None, reading.source, number) for number, own in split if own)
    for sentence in sentences:
        reading.check_words(sentence.words, sentence.line)
        if reading.keeps_columns and dialect.has_lemmas:
            sentence.further = {"lemma": [*map(dialect.lemma, sentence.words)]}
        try:
            yield _separated(sentence, dialect)
        except DataError as error:
            reading.reject(error)


def _has_penn_layout(head: list[str]) -> bool:
    """Rules between paragraphs, or brackets around chunks."""
    return any(_RULE.fullmatch(line) or (line[:2] == "[ " and " ]" in line) for line in head)


def _has_breaks(head: list[str], token_count: int) -> bool:
    """Blank lines or markup between sentences."""
    return 0 < head.count("") < token_count - 2 or any(map(marks_sentences, head))


def _has_one_token_a_line(head: list[str]) -> bool:
    """One row may be malformed."""
    lines = longer = 0
    for line in head:
        size = len(_tokens_in([line]))
        lines, longer = lines + (size > 0), longer + (size > 1)
        if longer > 1:
            return False
    return not longer or lines > 5


def _is_unbroken(head: list[str], pairs: list[tuple[str, str]]) -> bool:
    """Whether lines of one token each are a text without breaks, and not one-word sentences."""
    has_stops = any(is_stop(word) for word, _ in pairs[1:])
    return has_stops and len(pairs) > 2 and "" not in head


def _grouped(lines: Iterable[_Line], reading: Reading) -> Iterator[Sentence]:
    """Sentences that run over several lines. Their words still have their tags attached."""
    tokens: list[str] = []
    numbers: list[int] = []
    for number, own, ends_above in chain(lines, [(0, [], True)]):
        if ends_above and tokens:
            yield Sentence(tokens, None, reading.source, numbers[0], lines=numbers)
            tokens, numbers = [], []
        tokens += own
        numbers += [number] * len(own)
        reading.check_length(len(tokens), number)


def _unbroken_lines(
    lines: Iterable[tuple[int, str]], dialect: _Dialect, ends: SentenceEnds
) -> Iterator[_Line]:
    for number, line in lines:
        if tokens := split_tokens(without_markup(line)):
            yield number, tokens, ends.ends_before(*dialect.parts(tokens[0]))
        elif not line.strip() or is_break(line.strip()):
            yield number, [], True


def _spanning_lines(lines: Iterable[tuple[int, str]], separator: str) -> Iterator[_Line]:
    """As in Penn's tagged files: a sentence ends at a rule, a blank line or a full stop."""
    closers = tuple(separator + tag for tag in _CLOSING_TAGS)
    blank = ruled = stopped = after_chunk = False
    for number, line in lines:
        parts, bare = split_tokens(without_markup(line)), line.strip()
        if _RULE.fullmatch(bare) or not parts:
            blank, ruled = blank or not bare, ruled or bool(parts) or is_break(bare)
            continue
        # Penn leaves a blank line between two chunks, and often before a closing quote.
        goes_on = parts[0].endswith(closers) or (not stopped and after_chunk and parts[0] == "[")
        ends = ruled or ((blank or stopped) and not goes_on)
        blank, ruled, stopped, after_chunk = False, False, stopped and not ends, parts[-1] == "]"
        tokens = [token for token in parts if token not in _CHUNK_BRACKETS]
        for token in tokens:
            stopped = token.endswith(separator + ".") or (stopped and token.endswith(closers))
        yield number, tokens, ends


def _separated(sentence: Sentence, dialect: _Dialect) -> Sentence:
    parts = [*map(dialect.parts, sentence.words)]
    words, tags = [part[0] for part in parts], [part[1] for part in parts]
    if "" in words or "" in tags:
        index = next(index for index, part in enumerate(parts) if "" in part)
        shape = dialect.separator.join(["word", "TAG", "lemma"][: 2 + dialect.has_lemmas])
        raise sentence.error(index, f"{shown(sentence.words[index])} is not {shape}.")
    if "|" in "".join(tags):
        tags = [tag.partition("|")[0] if _ALTERNATIVES.fullmatch(tag) else tag for tag in tags]
    sentence.words, sentence.tags = words, tags
    return sentence


@lru_cache(8)
def _tag_rule(separator: str) -> Rule:
    def spell(tag: str) -> str | None:
        fits = is_one_token(tag) and separator not in tag and not _ALTERNATIVES.fullmatch(tag)
        return tag if fits else None

    return Rule(spell, ALL)


def write(block: Block, target: Target) -> bytes:
    if "tag" not in block.columns:
        fields = (block.fields and block.fields[0]) or {}
        lists = [key for key, value in fields.items() if isinstance(value, list)]
        step = f"Choose them with --column: {listed(lists)}." if lists else _HOW_TO_GET_TAGS
        raise block.error(0, f"no tags to write. {step}")
    token: list[Any] = []
    as_token = ONE_TERM if "term" in block.columns else ONE_TOKEN
    for name, column in word_table(block, target.fields or ("word", "tag")).items():
        rule = _tag_rule(target.separator) if name in ("tag", "upos", "xpos") else as_token
        token += [target.separator, Field(column, rule)]
    with refusing(block, "slash", "conllu or jsonl"):
        written = render(block, EachWord(*token[1:], between=" "), "\n")
    for number, line in enumerate(
        written.split(b"\n") if b"*" in written and b"*x*\n" in written else ()
    ):
        if _RULE.fullmatch(line.decode()):
            raise cannot_hold(block, block.first_words[number], "slash")
    return written
