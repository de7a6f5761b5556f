"""Rules that a person wrote, applied in order to the unigram tagger's output."""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from hmmtag.core.archive import Damage, ModelRecord, require
from hmmtag.core.checks import OptionTypeError
from hmmtag.core.counts import Counts
from hmmtag.core.lexicon import Lexicon
from hmmtag.errors import DataError, OptionError, notice
from hmmtag.models.baseline.unigram import UnigramTagger
from hmmtag.models.rules.engine import Change, Condition, apply_changes
from hmmtag.models.rules.language import Test, compile_glob, parse_rules, read_rule_file
from hmmtag.types import StrPath

if TYPE_CHECKING:
    from typing_extensions import Self


def is_capitalised(word: str) -> bool:
    return word[:1].istitle()


def is_numeric(word: str) -> bool:
    return any(map(str.isdigit, word)) and not any(map(str.isalpha, word))


class RulesTagger(UnigramTagger):
    _method = "rules"

    def __init__(self, lexicon: Lexicon, text: str, source: str = "rules") -> None:
        super().__init__(lexicon)
        self._text, ids = text, lexicon.tag_ids
        self._changes = tuple(
            Change(
                -1 if rule.old is None else ids[rule.old],
                ids[rule.new],
                map(self._condition, rule.tests),
            )
            for rule in parse_rules(text, ids, source)
        )

    @property
    def rules(self) -> str:
        """The text of the rule file, which `train(corpus, "rules", rules=path)` reads."""
        return self._text

    def _condition(self, test: Test) -> Condition:
        if test.subject == "tag":
            ids = frozenset(self._lexicon.tag_ids[tag] for tag in test.values)
            return Condition(ids.__contains__, True, test.first, test.last, False, test.negated)
        known = self._lexicon.form_ids
        kinds: dict[str, Callable[[str], object]] = {
            "unknown": lambda word: word not in known,
            "capitalised": is_capitalised,
            "numeric": is_numeric,
        }
        checks = [kinds[kind] for kind in test.kinds if kind != "absent"]
        if test.like:
            # Respelling ASCII would take the wildcard of \* for a Penn escape.
            globs = [glob if glob.isascii() else self._lexicon.spell(glob) for glob in test.values]
            checks += [compile_glob(glob).match for glob in globs]
        elif test.values:
            # Twice, because a straight quote may stand for an opening and for a closing one.
            words = frozenset(
                form for word in test.values for form in self._lexicon.spell_sentence((word, word))
            )
            checks.append(words.__contains__)
        accepts = checks[0] if len(checks) == 1 else lambda word: any(f(word) for f in checks)
        outside = "absent" in test.kinds
        return Condition(accepts, False, test.first, test.last, outside, test.negated)

    def _label(self, words: Sequence[str]) -> list[str]:
        names, ids = self.tags, self._lexicon.tag_ids
        start = [ids[tag] for tag in super()._label(words)]
        changed = apply_changes(self._changes, tuple(words), start, self._allowed)
        return [names[tag] for tag in changed]

    def _store(self, record: ModelRecord) -> None:
        record.put_strings("rules", [self._text])

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Self":
        texts = record.strings("rules")
        require(len(texts) == 1, "it has no rules")
        try:
            return cls(lexicon, texts[0])
        except DataError as error:
            raise Damage("its rules cannot be read") from error


def train_rules(counts: Counts, *, rules: StrPath | None = None) -> RulesTagger:
    """The corpus gives each word its first tag, and the file named by `rules` does the rest."""
    if rules is None:
        raise OptionError(
            "the rules method needs a rule file: name it with --rules, or learn rules with brill"
        )
    if not isinstance(rules, str | os.PathLike):
        raise OptionTypeError(f"rules must be the path of a rule file, not {rules!r:.40}")
    path = os.fsdecode(rules)
    if "\n" in path:
        raise OptionError("rules is the path of a rule file, not its text. Write it to a file.")
    lexicon, text = Lexicon.from_counts(counts), read_rule_file(path)
    if not parse_rules(text, lexicon.tag_ids, path):
        notice(f"{path} holds no rules, so every word gets its commonest tag")
    return RulesTagger(lexicon, text, path)
