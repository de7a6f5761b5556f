"""Scoring the whole way from raw text to tags, as the CoNLL 2018 shared task did.

Gold and predicted words are matched by their places among the characters that are not white space.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from hmmtag.corpus.formats.conllu import FORM, MISC
from hmmtag.evaluation.scores import Scores
from hmmtag.notices import notice
from hmmtag.sentence import Sentence
from hmmtag.tagger import Tagger


@dataclass(frozen=True)
class RawEvaluation:
    sentences: Scores
    words: Scores
    tags: Scores  # words that were both found and tagged right

    def to_dict(self) -> dict[str, Any]:
        return {name: scores.to_dict() for name, scores in vars(self).items()}


class _Word(NamedTuple):
    form: str
    tag: str
    start: int  # of its token, not counting white space
    end: int
    fused: bool = False  # part of a multiword token, such as "de" and "le" in "du"


class _Token(NamedTuple):
    form: str
    words: int
    space_after: bool


def evaluate_raw(
    tagger: Tagger, gold: Sequence[Sentence], renaming: Mapping[str, str] | None = None
) -> RawEvaluation:
    """Tag the text of the gold sentences, joined with spaces within each paragraph."""
    gold_sentences, text = _read_gold(gold)
    places = [0, *accumulate(not character.isspace() for character in text)]
    names = renaming or {}
    found_sentences = [
        [
            _Word(word, names.get(tag, tag), places[start], places[end])
            for word, tag, start, end in tokens
        ]
        for tokens in tagger.tag_text(text)
    ]
    sides = (gold_sentences, found_sentences)
    gold_spans, found_spans = ({(s[0].start, s[-1].end) for s in side} for side in sides)
    gold_words, found_words = ([word for words in side for word in words] for side in sides)
    same_tag = [wanted.tag == found.tag for wanted, found in _align(gold_words, found_words)]
    return RawEvaluation(
        Scores(len(gold_sentences), len(found_sentences), len(gold_spans & found_spans)),
        Scores(len(gold_words), len(found_words), len(same_tag)),
        Scores(len(gold_words), len(found_words), sum(same_tag)),
    )


def _read_gold(gold: Sequence[Sentence]) -> tuple[list[list[_Word]], str]:
    sentences, pieces, rebuilt, end = [], [], [], 0
    for sentence in gold:
        tokens, text = _tokens(sentence), sentence.text
        if text is None or _squeezed(text) != _squeezed("".join(token.form for token in tokens)):
            if not sentence.rows:
                cause = "--raw needs each sentence's own text, as CoNLL-U gives in `# text`."
                raise sentence.error(0, cause)
            text = "".join(token.form + " " * token.space_after for token in tokens).rstrip()
            rebuilt.append(sentence)
        pieces += ["\n\n" if sentence.paragraph_start else " ", text]
        pairs = zip(sentence.words, sentence.tags or (), strict=True)
        words = []
        for token in tokens:
            start, end = end, end + len(_squeezed(token.form))
            words += [_Word(*next(pairs), start, end, token.words > 1) for _ in range(token.words)]
        sentences.append(words)
    if rebuilt:
        message = (
            f"{rebuilt[0].source}, line {rebuilt[0].line}: `# text` is missing or does not spell "
            f"the tokens ({len(rebuilt):,} in all), so it was rebuilt from them and SpaceAfter"
        )
        notice(message)
    return sentences, "".join(pieces)


def _tokens(sentence: Sentence) -> list[_Token]:
    """The tokens as they stand in the text. Between them they hold each word once."""
    if not sentence.rows:
        return [_Token(word, 1, True) for word in sentence.words]
    tokens: list[_Token] = []
    fused, last = None, 0.0  # the row of the multiword token that is open, and its last word's ID
    for cells in (row.split("\t") for row in sentence.rows if row[:1].isdecimal()):
        if "-" in cells[0]:
            fused, last = cells, float(cells[0].partition("-")[2])
        elif cells[0].isdecimal():
            within = float(cells[0]) <= last
            if within and fused is None and tokens:
                tokens[-1] = tokens[-1]._replace(words=tokens[-1].words + 1)
            else:
                row = fused if within and fused else cells
                tokens.append(_Token(row[FORM], 1, "SpaceAfter=No" not in row[MISC]))
            fused = None
    return tokens


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _align(gold: list[_Word], found: list[_Word]) -> Iterator[tuple[_Word, _Word]]:
    """Match words that have the same place; or, around a multiword token, the same form."""
    ends = sorted({word.end for word in gold} & {word.end for word in found})
    for wanted, given in zip(_cut(gold, ends), _cut(found, ends), strict=True):
        if any(word.fused for word in wanted):
            yield from _common_subsequence(wanted, given)
        elif len(wanted) == len(given) == 1:
            yield wanted[0], given[0]


def _cut(words: list[_Word], ends: list[int]) -> list[list[_Word]]:
    """The stretches between the places where both sides end a token."""
    past = {word.end: index for index, word in enumerate(words, 1)}
    return [words[first:last] for first, last in pairwise([0, *(past[end] for end in ends)])]


def _common_subsequence(gold: list[_Word], found: list[_Word]) -> list[tuple[_Word, _Word]]:
    """The longest, by forms in any casing."""
    # best[j] matches the gold words so far with found[:j].
    best: list[list[tuple[_Word, _Word]]] = [[] for _ in range(len(found) + 1)]
    for wanted in gold:
        before = best.copy()
        for j, given in enumerate(found):
            choices = [before[j + 1], best[j]]
            if wanted.form.lower() == given.form.lower():
                choices.append([*before[j], (wanted, given)])
            best[j + 1] = max(choices, key=len)
    return best[-1]
