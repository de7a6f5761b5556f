"""The `rules` and `brill` methods: rules applied in order to the unigram tagger's output.

A person writes them, or they are learned from that tagger's mistakes (Brill 1995).
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmtag.core import checks
from hmmtag.core.counts import Counts, count_corpus
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import Damage, ModelRecord, require
from hmmtag.errors import DataError, OptionError, notice
from hmmtag.models.baseline.unigram import UnigramModel
from hmmtag.models.rules.engine import REACH, Change, Condition, Learner, apply_changes
from hmmtag.models.rules.language import (
    Rule,
    Test,
    compile_glob,
    format_rule,
    literal_glob,
    parse_rules,
)
from hmmtag.types import Progress, TaggedSentence

LEAST_SCORE = 2  # a rule that gains one word has only learned that word's sentence

RuleFile = tuple[str, str]  # its text and its name


def is_capitalised(word: str) -> bool:
    return word[:1].istitle()


def is_numeric(word: str) -> bool:
    return any(map(str.isdigit, word)) and not any(map(str.isalpha, word))


class RulesModel(UnigramModel):
    method = "rules"

    def __init__(self, lexicon: Lexicon, text: str, source: str = "rules") -> None:
        super().__init__(lexicon)
        self.text, ids = text, lexicon.tag_ids
        self._changes = tuple(
            Change(
                -1 if rule.old is None else ids[rule.old],
                ids[rule.new],
                map(self._condition, rule.tests),
            )
            for rule in parse_rules(text, ids, source)
        )

    def _condition(self, test: Test) -> Condition:
        if test.subject == "tag":
            ids = frozenset(self.lexicon.tag_ids[tag] for tag in test.values)
            return Condition(test, ids.__contains__)
        known = self.lexicon.form_ids
        kinds: dict[str, Callable[[str], object]] = {
            "unknown": lambda word: word not in known,
            "capitalised": is_capitalised,
            "numeric": is_numeric,
        }
        checks = [kinds[kind] for kind in test.kinds if kind != "absent"]
        if test.like:
            # Respelling ASCII would take the wildcard of \* for a Penn escape.
            globs = [glob if glob.isascii() else self.lexicon.spell(glob) for glob in test.values]
            checks += [compile_glob(glob).match for glob in globs]
        elif test.values:
            # Twice, because a straight quote may stand for an opening and for a closing one.
            words = frozenset(
                form for word in test.values for form in self.lexicon.spell_sentence((word, word))
            )
            checks.append(words.__contains__)
        accepts = checks[0] if len(checks) == 1 else lambda word: any(f(word) for f in checks)
        return Condition(test, accepts)

    def _label(self, words: Sequence[str], limits: Sequence[tuple[int, ...]]) -> list[str]:
        names, ids = self.lexicon.tags, self.lexicon.tag_ids
        start = [ids[tag] for tag in super()._label(words, limits)]
        changed = apply_changes(self._changes, tuple(words), start, limits)
        return [names[tag] for tag in changed]

    def store(self, record: ModelRecord) -> None:
        record.put_strings("rules", [self.text])

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "RulesModel":
        texts = record.strings("rules")
        require(len(texts) == 1, "it has no rules")
        try:
            return cls(lexicon, texts[0])
        except DataError as error:
            raise Damage("its rules cannot be read") from error


def train_rules(counts: Counts, *, rules: RuleFile | None = None) -> RulesModel:
    """The corpus gives each word its first tag, and the rules do the rest."""
    if rules is None:
        raise OptionError(
            "the rules method needs a rule file: name it with --rules, or learn rules with brill"
        )
    lexicon, (text, path) = Lexicon.from_counts(counts), rules
    if not parse_rules(text, lexicon.tag_ids, path):
        notice(f"{path} holds no rules, so every word gets its commonest tag")
    return RulesModel(lexicon, text, path)


class Question(NamedTuple):
    """A test with its value left open."""

    fact: str  # "tag", "word", "unknown", or a key of SPELLING_FACTS
    first: int
    last: int


def _ask(fact: str, first: int = 0, last: int | None = None) -> Question:
    return Question(fact, first, first if last is None else last)


def _suffix(size: int) -> Callable[[str], str | None]:
    return lambda word: "*" + literal_glob(word[-size:]) if len(word) >= size else None


def _prefix(size: int) -> Callable[[str], str | None]:
    return lambda word: literal_glob(word[:size]) + "*" if len(word) >= size else None


def _kind(word: str) -> str | None:
    return "capitalised" if is_capitalised(word) else "numeric" if is_numeric(word) else None


_AFFIXES = {
    **{f"suffix {size}": _suffix(size) for size in (1, 2, 3, 4)},
    **{f"prefix {size}": _prefix(size) for size in (1, 2, 3)},
}
_KINDS = {"unknown": ("unknown",), "kind": ("capitalised", "numeric")}
# Each gives a glob or a kind of word that the word matches, and that no other answer's words do.
SPELLING_FACTS = {"kind": _kind, **_AFFIXES}

_UNKNOWN, _WORD = _ask("unknown"), _ask("word")
_NEAR = [(-1, -1), (1, 1), (-2, -2), (2, 2), (-2, -1), (1, 2), (-3, -1), (1, 3)]
# An earlier template wins a tie, so those that keep known and unknown words apart come first.
TEMPLATES: list[tuple[Question, ...]] = [
    *[(_UNKNOWN, _ask(fact)) for fact in SPELLING_FACTS],
    *[(_UNKNOWN, _ask(fact, place)) for fact in ("tag", "word") for place in (-1, 1)],
    *[(_UNKNOWN, _ask("suffix 2"), _ask("tag", place)) for place in (-1, 1)],
    *[(_ask(fact, *span),) for fact in ("tag", "word") for span in _NEAR],
    (_WORD,),
    *[(_ask("tag", one), _ask("tag", other)) for one, other in ((-1, 1), (-2, -1), (1, 2))],
    *[(_WORD, _ask("tag", *span)) for span in _NEAR],
    *[(_WORD, _ask("word", place)) for place in (-1, 1, -2, 2)],
    *[(_ask(fact), _ask("tag", place)) for fact in ("kind", "suffix 2") for place in (-1, 1)],
    *[(_ask("word", place), _ask("tag", other)) for place in (-1, 1) for other in (-1, 1)],
    *[(_WORD, _ask("tag", one), _ask("tag", other)) for one, other in ((-1, 1), (-2, -1), (1, 2))],
]


class BrillModel(RulesModel):
    method = "brill"


def train_brill(
    sentences: list[TaggedSentence], *, max_rules: int = 500, progress: Progress | None = None
) -> BrillModel:
    max_rules = checks.whole_number("max_rules", max_rules, 0)
    lexicon = Lexicon.from_counts(count_corpus(sentences))
    lines = []
    for done, line in zip(range(1, max_rules + 1), _learn(sentences, lexicon), strict=False):
        lines.append(line)
        if progress:
            progress("Learning rules", done, max_rules)
    return BrillModel(lexicon, "".join(lines))


def _learn(sentences: list[TaggedSentence], lexicon: Lexicon) -> Iterator[str]:
    """The lines of the rule file, best rule first."""
    gap = [(len(lexicon.forms), -1)] * REACH
    pairs = [*gap]
    for sentence in sentences:
        pairs += [(lexicon.form_ids[word], lexicon.tag_ids[tag]) for word, tag in sentence]
        pairs += gap
    forms, gold = np.array(pairs, dtype=np.intc).T.copy()
    facts = _facts(lexicon)
    rows = list(facts)
    learner = Learner(
        np.stack([fact.of_form[forms] for fact in facts.values()]),
        gold,
        [[(rows.index(fact), first, last) for fact, first, last in asked] for asked in TEMPLATES],
    )
    while best := learner.apply_best(LEAST_SCORE):
        template, values, old, new, mended, broken = best
        tests = tuple(
            _test(question, facts[question.fact].answers[value])
            for question, value in zip(TEMPLATES[template], values, strict=True)
        )
        rule = Rule(lexicon.tags[old], lexicon.tags[new], tests)
        yield f"{format_rule(rule)}  # mends {mended}, breaks {broken}\n"


class _Fact(NamedTuple):
    answers: list[str | None]  # None is "none of the others"
    of_form: NDArray[np.intc]  # [forms + 1] an answer's index, or -1; last, for beyond a sentence


def _facts(lexicon: Lexicon) -> dict[str, _Fact]:
    """The corpus has no unknown words to learn from, so those seen once stand in for them."""
    seen_once = lexicon.form_totals == 1
    start = np.where(seen_once, lexicon.tag_totals.argmax(), lexicon.commonest_tags)
    facts = {
        "tag": _Fact([*lexicon.tags], np.append(start, -1).astype(np.intc)),
        "word": _Fact([*lexicon.forms, None], np.arange(len(start) + 1, dtype=np.intc)),
        "unknown": _Fact(["unknown", None], np.append(~seen_once, -1).astype(np.intc)),
    }
    for name, answer in SPELLING_FACTS.items():
        ids: dict[str | None, int] = {}
        of_form = [ids.setdefault(answer(form), len(ids)) for form in lexicon.forms]
        facts[name] = _Fact([*ids], np.array([*of_form, -1], dtype=np.intc))
    return facts


def _test(question: Question, answer: str | None) -> Test:
    fact, first, last = question
    if fact in _KINDS:
        kinds = (answer,) if answer else _KINDS[fact]
        return Test("word", first, last, kinds=kinds, negated=not answer)
    if fact in _AFFIXES:  # a word without an answer is shorter than the affix
        glob = answer or "?" * int(fact.split()[1]) + "*"
        return Test("word", first, last, (glob,), like=True, negated=not answer)
    if answer is None:
        return Test("word", first, last, kinds=("absent",))
    return Test(fact, first, last, (answer,))
