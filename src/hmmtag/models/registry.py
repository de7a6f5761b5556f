"""The list of methods. Each is imported only when it is used."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, NamedTuple

from hmmtag.models.model import Model


class Method(NamedTuple):
    """The names are relative to this package."""

    model: str
    trainer: str | None = None  # if it learns from tagged text. Its keywords are the options
    from_counts: bool = True  # the trainer takes respelled `Counts`, and not respelled sentences

    def model_class(self) -> type[Model]:
        found: type[Model] = resolve_name(f"hmmtag.models.{self.model}")
        return found

    def train_function(self) -> Callable[..., Any]:
        found: Callable[..., Any] = resolve_name(f"hmmtag.models.{self.trainer}")
        return found


METHODS = {
    "hmm": Method("contextual.model:ContextualModel", "contextual.training:train_hmm"),
    "tnt": Method("tabular.textbook:TntModel", "tabular.textbook:train_tnt"),
    "bigram": Method("tabular.textbook:BigramModel", "tabular.textbook:train_bigram"),
    "trigram": Method("tabular.textbook:TrigramModel", "tabular.textbook:train_trigram"),
    "unigram": Method("baseline.unigram:UnigramModel", "baseline.unigram:train_unigram"),
    "ngram": Method("baseline.ngram:NgramModel", "baseline.ngram:train_ngram"),
    "rules": Method("rules.model:RulesModel", "rules.model:train_rules"),
    "brill": Method("rules.model:BrillModel", "rules.model:train_brill", False),
    "perceptron": Method(
        "perceptron.model:PerceptronModel", "perceptron.model:train_perceptron", False
    ),
    "tables": Method("tabular.handwritten:WrittenModel"),
    "baum-welch": Method("baum_welch.model:LearnedModel"),
}
WHOLE_TEXT = "whole-text"  # a pipeline of several models; see pipeline/whole_text/
TRAINABLE = tuple(name for name, method in METHODS.items() if method.trainer)
