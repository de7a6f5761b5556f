"""What a model knows of one word."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.block import Block
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.markov.explaining import guess_at
from hmmtag.models.markov.model import MarkovModel
from hmmtag.models.markov.trace import Guess
from hmmtag.models.network.model import NetworkModel
from hmmtag.models.perceptron.model import PerceptronModel
from hmmtag.pipeline.whole_text.stages import column_taggers
from hmmtag.report.formatting import MOST_ROWS, Element, Table, commonest, name, number, quoted
from hmmtag.report.trellis_text import guess_table

_GUESSED_TAGS = 5
_LEAST_SHARE = 0.005
_RATIOS = {"count": "Count", "probability": "P(tag | word)", "emission": "P(word | tag)"}

TagFigures = dict[str, dict[str, float | None]]  # tag -> its `_RATIOS`; the likeliest first


class WordFacts(NamedTuple):
    """`to_dict` is what `hmmtag info --word --json` prints."""

    tags: TagFigures  # empty for an unknown word
    columns: dict[str, TagFigures]  # the same for a whole-text model's xpos and feats
    guess: Guess | None  # for an unknown word, if the method guesses from spelling
    fallback: str | None  # its tag, if the method has one for it without guessing
    allowed: list[str]  # by a user's lexicon; empty if that does not list the word
    lemmas: dict[str, str]  # by tag
    cut_into: list[str]  # empty if raw text keeps it whole
    other_casings: list[str]

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"guess": self.guess and self.guess.tags}


def word_facts(tagger: Tagger, word: str) -> WordFacts:
    pipeline = pipeline_of(tagger)
    lexicon = pipeline.model.lexicon
    (form,) = lexicon.spell_sentence([word])
    tags = _tag_figures(lexicon, word, has_counts=tagger.method != "tables")
    allowed = [lexicon.tags[tag] for tag in pipeline.terms.allowed.get(form, ())]
    hmm = pipeline.model.hmm if isinstance(pipeline.model, PerceptronModel) else pipeline.model
    guess = fallback = None
    if not tags and isinstance(hmm, MarkovModel):
        # After another word, as a capital at the start of a sentence would say nothing.
        sentence = Block([["a", word]], lexicon.spelling)
        guess = guess_at(hmm, sentence, 1, word, form, _GUESSED_TAGS, allowed)
    elif not tags:
        ((_, fallback),) = tagger.tag([word])
    columns, lemmas = {}, {}
    for column, own in column_taggers(pipeline.stages).items():
        if isinstance(own.model, NetworkModel):
            columns[column] = _network_figures(own.model, word) if tags else {}
        else:
            columns[column] = _tag_figures(own.model.lexicon, word, has_counts=True)
    if "lemma" in pipeline.further_columns:
        for tag in allowed or tags or [*(guess.tags if guess else ())][:1]:
            alone = pipeline_of(tagger.with_lexicon({word: tag})).run_on_words([[word]])
            lemmas[tag] = alone.columns["lemma"].tolist()[0]
    pieces = [each for sentence in pipeline.words_of(word) for each in sentence]
    folded = form.casefold()
    casings = [each for each in lexicon.forms if each.casefold() == folded and each != form]
    cut_into = pieces if len(pieces) > 1 else []
    return WordFacts(tags, columns, guess, fallback, allowed, lemmas, cut_into, casings)


def _tag_figures(lexicon: Lexicon, word: str, has_counts: bool) -> TagFigures:
    counts = dict(sorted(lexicon.tag_counts(word).items(), key=lambda entry: -entry[1]))
    if not has_counts:  # a hand-written model keeps its emissions in their place
        return {tag: dict.fromkeys(_RATIOS) | {"emission": each} for tag, each in counts.items()}
    total = sum(counts.values())
    return {
        tag: {
            "count": count,
            "probability": count / total,
            "emission": count / float(lexicon.tag_totals[lexicon.tag_ids[tag]]),
        }
        for tag, count in counts.items()
    }


def _network_figures(model: NetworkModel, word: str) -> TagFigures:
    """A network has no counts, only probabilities: here, for the word standing alone."""
    shares = model.head.probabilities(Block([[word]], model.lexicon.spelling))[0].tolist()
    likely = sorted(zip(shares, model.lexicon.tags, strict=True), reverse=True)
    blank: dict[str, float | None] = dict.fromkeys(_RATIOS)
    return {tag: blank | {"probability": share} for share, tag in likely if share >= _LEAST_SHARE}


def word_blocks(word: str, facts: WordFacts) -> Iterator[Element]:
    shown = quoted(word)
    if facts.tags:
        yield from _tag_table(facts.tags, f"The tags of {shown}")
    elif facts.guess:
        yield guess_table(facts.guess, shown)
    elif facts.fallback is not None:
        yield f"{shown} is unknown. Standing alone, it is tagged {name(facts.fallback)}."
    else:
        yield f"{shown} is unknown, and no state emits it."
    for column, figures in facts.columns.items():
        if column == "feats":  # so that a long tag is folded between its features
            figures = {tag.removesuffix("|_").replace("|", " "): figures[tag] for tag in figures}
        if figures:
            yield from _tag_table(figures, f"Its {column}")
    notes = [
        f"{start} {', '.join(items)}."
        for start, items in (
            ("The lexicon allows it only", [*map(name, facts.allowed)]),
            ("Its lemma is", _lemma_phrases(facts.lemmas)),
            ("Raw text cuts it into", [*map(quoted, facts.cut_into)]),
            ("In other casings, the model knows", [*map(quoted, facts.other_casings)]),
        )
        if items
    ]
    if notes:
        yield notes


def _lemma_phrases(lemmas: dict[str, str]) -> list[str]:
    tags: dict[str, list[str]] = {}
    for tag, lemma in lemmas.items():
        tags.setdefault(lemma, []).append(name(tag))
    if len(tags) == 1 and len(lemmas) > 1:
        return [*map(quoted, tags)]
    return [f"{quoted(lemma)} as {' or '.join(own)}" for lemma, own in tags.items()]


def _tag_table(figures: TagFigures, title: str) -> Iterator[Element]:
    keys = [key for key, value in next(iter(figures.values())).items() if value is not None]
    rows = [[tag, *(_figure(key, own[key] or 0) for key in keys)] for tag, own in figures.items()]
    table = Table(["Tag", *(_RATIOS[key] for key in keys)], rows, "<>", title)
    return commonest(table, MOST_ROWS)


def _figure(key: str, value: float) -> str:
    """Weights and Baum-Welch make counts that are not whole."""
    if key == "count" and value >= 1:
        return f"{value:,.2f}".removesuffix(".00")
    return number(value)
