"""Scoring the whole way from raw text to tags."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.sentence import Sentence, as_sentences
from hmmtag.core.spelling import space_between
from hmmtag.errors import notice
from hmmtag.evaluation.alignment import Alignment, squeezed
from hmmtag.evaluation.scores import Scores
from hmmtag.io.formats.conllu import surface_tokens


@dataclass(frozen=True)
class RawEvaluation:
    sentences: Scores
    words: Scores
    tags: Scores  # words that were both found and tagged right

    def to_dict(self) -> dict[str, Any]:
        return {name: scores.to_dict() for name, scores in vars(self).items()}


def evaluate_raw(
    tagger: Tagger, gold: Sequence[Sentence], renaming: Mapping[str, str] | None = None
) -> RawEvaluation:
    alignment, names = Alignment(gold, annotated_anew(tagger, gold)), renaming or {}
    tags = [
        [(word.sentence.tags or [])[word.position] for word in pair] for pair in alignment.pairs
    ]
    right = sum(wanted == names.get(given, given) for wanted, given in tags)
    return RawEvaluation(alignment.sentences, alignment.words(), alignment.words(right))


def annotated_anew(
    tagger: Tagger, gold: Sequence[Sentence], columns: Collection[str] = ()
) -> list[Sentence]:
    """What the tagger makes of the sentences' text."""
    blocks = pipeline_of(tagger).run_on_text(text_of(gold), columns)
    return [sentence for block in blocks for sentence in as_sentences(block)]


def text_of(gold: Sequence[Sentence]) -> str:
    """The sentences' texts, joined within each paragraph as their script does it."""
    pieces: list[str] = []
    rebuilt = []
    for sentence in gold:
        tokens, text = surface_tokens(sentence), sentence.text
        if text is None or squeezed(text) != squeezed("".join(token.form for token in tokens)):
            if not sentence.rows:
                cause = "--raw needs each sentence's own text, as CoNLL-U gives in `# text`."
                raise sentence.error(0, cause)
            text = "".join(token.form + " " * token.space_after for token in tokens).rstrip()
            rebuilt.append(sentence)
        gap = space_between(pieces[-1], text) if pieces else " "
        pieces += ["\n\n" if sentence.paragraph_start else gap, text]
    if rebuilt:
        message = (
            f"{rebuilt[0].source}, line {rebuilt[0].line}: `# text` is missing or does not spell "
            f"the tokens ({len(rebuilt):,} in all), so it was rebuilt from them and SpaceAfter"
        )
        notice(message)
    return "".join(pieces)
