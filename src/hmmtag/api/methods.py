"""The taggers of the methods that have more to show, and the choice of a tagger's class."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

from hmmtag.api.hmm import MarkovTagger
from hmmtag.api.tagger import Tagger
from hmmtag.models.markov.model import MarkovModel
from hmmtag.pipeline.pipeline import Pipeline

if TYPE_CHECKING:
    from hmmtag.models.rules.model import RulesModel
    from hmmtag.models.tabular.model import TabularModel

Table = Mapping[str, Mapping[str, float]]


class RulesTagger(Tagger):
    @property
    def rules(self) -> str:
        """The text of the rule file, which `train(corpus, "rules", rules=path)` reads."""
        return cast("RulesModel", self._pipeline.model).text


class TabularTagger(MarkovTagger):
    def tables(self) -> dict[str, Any]:
        """The probabilities as nested dicts, which `HMM(**tables)` and `-m FILE.json` accept.

        Zeros are left out, and so is the guesser for unknown words.
        """
        return cast("TabularModel", self._pipeline.model).tables()


class HMM(TabularTagger):
    """A hidden Markov model from nested dicts of probabilities. A missing entry is 0.

    `start[state]`, `transitions[state][next]`, `emissions[state][symbol]` and `end[state]`; states
    and symbols are any strings. Without `end`, a sequence may stop anywhere. Without `emissions`,
    each state emits its own name, which makes a plain Markov chain. `partial` accepts rows that sum
    to less than 1, and leaves them as they are.

    `pair_transitions[first][second][next]` and `pair_end[first][second]` make a trigram model:
    after a listed pair of states they replace `transitions` and `end`.
    """

    def __init__(
        self,
        *,
        start: Mapping[str, float],
        transitions: Table,
        emissions: Table | None = None,
        end: Mapping[str, float] | None = None,
        partial: bool = False,
        pair_transitions: Mapping[str, Table] | None = None,
        pair_end: Table | None = None,
    ) -> None:
        from hmmtag.models.tabular.handwritten import written_model

        self._pipeline = Pipeline.of(
            written_model(start, transitions, emissions, end, partial, pair_transitions, pair_end)
        )


def tagger_for(pipeline: Pipeline) -> Tagger:
    model = pipeline.model
    kind: type[Tagger] = RulesTagger if model.method in ("rules", "brill") else Tagger
    if isinstance(model, MarkovModel):
        kind = (
            HMM
            if model.method == "tables"
            else TabularTagger
            if model.transitions
            else MarkovTagger
        )
    return kind._of(pipeline)
