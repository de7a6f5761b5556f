"""Learning an HMM from untagged text."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from hmmtag.api.hmm import MarkovTagger, as_hmm
from hmmtag.api.methods import TabularTagger
from hmmtag.api.tagger import Sentences, Tagger, iterate_sentences, pipeline_of
from hmmtag.core import checks
from hmmtag.core.block import as_words
from hmmtag.core.counts import checked_sentences
from hmmtag.core.lexicon import Allowed
from hmmtag.core.limits import MAX_STATES_BY_ORDER
from hmmtag.errors import DataError, NoPathError, OptionError, shown
from hmmtag.models.baum_welch import starts
from hmmtag.models.baum_welch.model import LearnedModel
from hmmtag.models.baum_welch.reestimation import Start, Tables
from hmmtag.models.markov.model import default_beam
from hmmtag.models.markov.transitions import Transitions
from hmmtag.models.terms import Terms
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.trellis.viterbi import DeadEnd
from hmmtag.types import Progress, TaggedSentence


@dataclass(frozen=True)
class LearningRun:
    """What `baum_welch` did. Index 0 of each list is the start, and index i follows update i."""

    tagger: MarkovTagger
    # The objective: log P(text), plus the log-probability of a trained start's own counts.
    log_likelihoods: list[float]
    converged: bool  # if not, the run stopped at the limit of iterations
    dev_accuracies: list[float] | None
    best_iteration: int  # that of `tagger`: the most accurate on dev, or else the last

    @property
    def iterations(self) -> int:
        return len(self.log_likelihoods) - 1


def baum_welch(
    sentences: Sentences,
    *,
    dictionary: starts.Dictionary | None = None,
    init: Tagger | None = None,
    states: int | None = None,
    iterations: int = 20,
    tolerance: float = 1e-8,
    dev: Iterable[Iterable[Sequence[str]]] | None = None,
    order: int | None = None,
    end_state: bool | None = None,
    seed: int = 0,
    restarts: int = 1,
    progress: Progress | None = None,
) -> LearningRun:
    """Re-estimate start, transition, end and emission probabilities from lists of words.

    Start from one of: `dictionary`, the tags that each word may take; `init`, an HMM, which keeps
    its training counts; or `states`, a number, drawn `restarts` times from `seed`. Without `init`,
    the model is a bigram HMM with an end state unless `order=2` or `end_state=False`.

    The run stops when an update raises the objective by less than `tolerance` of its size. With
    tagged `dev` sentences, the result is the most accurate model met, the start included.
    """
    if sum(start is not None for start in (dictionary, init, states)) != 1:
        raise OptionError("give exactly one start: a dictionary, an initial model, or states")
    if init is not None and (order is not None or end_state is not None):
        raise OptionError("the order and the end state are those of the initial model")
    if checks.whole_number("restarts", restarts, 1) > 1 and states is None:
        raise OptionError("restarts are for a random start: give a number of states")
    shape = (
        1 if order is None else checks.whole_number("order", order, 1, 2),
        end_state is None or checks.flag("end_state", end_state),
    )
    if states is not None:
        check_states(states, shape[0])
    run_em = partial(
        _run_em,
        iterations=checks.whole_number("iterations", iterations, 0),
        tolerance=checks.number("tolerance", tolerance, 0),
        progress=progress,
    )
    text, places = _checked_text(sentences)
    gold = None if dev is None else list(checked_sentences(dev))
    if gold == []:
        raise DataError("the dev corpus has no tagged words")
    score_dev = partial(_accuracy, gold, states is not None) if gold else None

    if states is not None:
        count, seed = int(states), checks.whole_number("seed", seed, 0, 2**32 - 1)
        runs = (
            run_em(start, score_dev)
            for start in starts.at_random(text, count, *shape, seed, restarts)
        )
        return max(
            runs, key=lambda run: (run.dev_accuracies or run.log_likelihoods)[run.best_iteration]
        )
    if dictionary is not None:
        start, unseen = starts.from_dictionary(text, dictionary, *shape)
        return run_em(start, score_dev, allowed=unseen)
    if not isinstance(init, Tagger):
        raise TypeError(f"init must be a tagger, not {type(init).__name__}: use load(path)")
    init = as_hmm(init, "init")
    decoder = pipeline_of(init).decoder
    decoder = replace(decoder, model=decoder.model.without_network())
    try:
        return run_em(
            starts.from_model(text, decoder), score_dev, init=init, allowed=decoder.terms.allowed
        )
    except DeadEnd as dead_end:
        sentence, position = dead_end.args
        raise decoder.model.no_path(text[sentence], places[sentence], position) from None


def check_states(states: int, order: int) -> None:
    """From a random start every state can emit every word, so nothing can be pruned."""
    most = MAX_STATES_BY_ORDER[checks.whole_number("order", order, 1, 2)]
    if checks.whole_number("states", states, 1) > most:
        raise OptionError(
            f"with --order {order}, --states must be at most {most:,}, not {states:,}. Past that "
            "limit, the tables and the trellis would not fit."
        )


def _checked_text(sentences: Sentences) -> tuple[list[tuple[str, ...]], list[int]]:
    """The sentences that are not empty, and the index of each."""
    checked = [as_words(sentence) for sentence in iterate_sentences(sentences)]
    places = [index for index, words in enumerate(checked) if words]
    if not places:
        raise DataError("there is no text to learn from")
    return [checked[index] for index in places], places


def _run_em(
    start: Start,
    score_dev: Callable[[Tagger], float] | None,
    *,
    iterations: int,
    tolerance: float,
    progress: Progress | None,
    init: MarkovTagger | None = None,
    allowed: Allowed | None = None,
) -> LearningRun:
    learner, tables = start.learner, start.tables
    # The size of a tag's counts matters only to the guesser of unknown words.
    counts = tables * (len(learner.text.tokens) / len(learner.lexicon.tags))

    def tagger_for(iteration: int, tables: Tables, counts: Tables) -> MarkovTagger:
        if init is not None and iteration == 0:
            return init
        model = LearnedModel(
            replace(learner.lexicon, count=counts.emissions),
            Transitions.from_dense(tables.transitions, learner.has_end),
            default_beam(len(learner.lexicon.tags), learner.order),
        )
        terms, column = Terms(model.lexicon, allowed or {}), init.column if init else None
        return TabularTagger._of(Pipeline(model, terms, column=column))

    objectives: list[float] = []
    accuracies: list[float] = []
    for iteration in range(iterations + 1):
        expected, log_likelihood = learner.expect_under(tables)
        objectives.append(log_likelihood + start.log_prior(tables))
        if score_dev:
            accuracies.append(score_dev(tagger_for(iteration, tables, counts)))
        if not score_dev or accuracies.index(max(accuracies)) == iteration:
            best = iteration, tables, counts
        if progress:
            progress("Learning", iteration, iterations)
        gain = objectives[-1] - objectives[-2] if iteration else float("inf")
        converged = tolerance > 0 and gain <= tolerance * abs(objectives[-1])
        if converged:
            break
        counts = start.with_prior(expected)
        tables = learner.maximise(counts)
    return LearningRun(tagger_for(*best), objectives, converged, accuracies or None, best[0])


def _accuracy(gold: list[TaggedSentence], anonymous: bool, tagger: Tagger) -> float:
    """Anonymous states each stand for the gold tag that they meet most (many-to-one accuracy)."""
    wanted = [tag for sentence in gold for _, tag in sentence]
    tagset = set(tagger.tags)
    if not anonymous and 2 * sum(tag in tagset for tag in wanted) < len(wanted):
        foreign = next(tag for tag in wanted if tag not in tagset)
        raise DataError(
            f"the model lacks most of the dev corpus's tags, such as {shown(foreign)}. "
            "Is the tag column the right one?"
        )
    pairs: Counter[tuple[str, str]] = Counter()
    for sentence in gold:
        words, tags = zip(*sentence, strict=True)
        try:
            pairs.update(zip(tagger.label_sents([words])[0], tags, strict=True))
        except NoPathError:
            continue  # all its words count as wrong
    right: dict[str, int] = {}
    for (state, tag), count in pairs.items():
        if anonymous or state == tag:
            right[state] = max(right.get(state, 0), count)
    return sum(right.values()) / len(wanted)
