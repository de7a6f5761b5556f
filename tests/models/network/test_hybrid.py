"""A hybrid is still an HMM. Its every answer is checked against listing all the paths."""

import itertools
import math
import pickle
import shutil

import numpy as np
import pytest
import toy_networks as toy
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_models import CORPUS

import hmmtag
from hmmtag.api.model_files import model_path
from hmmtag.api.tagger import model_bytes
from hmmtag.models.network.encoder import Encoder

sentences = st.lists(st.sampled_from([*toy.WORDS, "zorbs"]), min_size=1, max_size=4)
SHIP = "Did the package ship yet?"


@pytest.fixture(scope="module")
def hybrid():
    return toy.toy_hybrid()


@pytest.fixture(scope="module")
def unpruned():
    return toy.toy_hybrid(beam=0)


@pytest.fixture(scope="module")
def counted():
    return hmmtag.train(CORPUS)


def network_log_probs(tagger, words):
    scores = toy.scores_of(tagger._pipeline.model.head, words) / 512
    return scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)


def all_paths(tagger, words):
    paths = itertools.product(tagger.tags, repeat=len(words))
    return {path: tagger.log_joint(words, path) for path in paths}


@given(words=sentences)
def test_a_path_has_its_counted_score_times_the_networks_factors(hybrid, counted, words):
    """Where the counts would not prune a tag. There, a least score stands in for theirs."""
    scorer, log_probs = counted._pipeline.decoder.scorer([words]), network_log_probs(hybrid, words)
    for ids in itertools.product(*map(scorer.candidate_scores, range(len(words)))):
        path = [hybrid.tags[at] for at in ids]
        expected = counted.log_joint(words, path) + 1.5 * log_probs[range(len(ids)), ids].sum()
        assert hybrid.log_joint(words, path) == pytest.approx(expected, abs=1e-4)


@settings(max_examples=25)
@given(words=sentences)
def test_every_algorithm_agrees_with_enumeration(unpruned, words):
    paths = all_paths(unpruned, words)
    ranked, total = sorted(paths.values(), reverse=True), np.logaddexp.reduce([*paths.values()])
    assert paths[tuple(tag for _, tag in unpruned.tag(words))] == pytest.approx(ranked[0])
    assert [path.log_prob for path in unpruned.nbest(words, 5)] == pytest.approx(ranked[:5])
    assert unpruned.log_likelihood(words) == pytest.approx(total)
    for at, row in enumerate(unpruned.posteriors(words)):
        for tag, share in row.items():
            through = sum(math.exp(own - total) for path, own in paths.items() if path[at] == tag)
            assert share == pytest.approx(through)


@given(words=sentences)
def test_with_a_beam_the_network_proposes_the_candidates(hybrid, words):
    log_probs, tags = network_log_probs(hybrid, words), [tag for _, tag in hybrid.tag(words)]
    for own, row in zip(log_probs, hybrid.posteriors(words), strict=True):
        assert all(own.max() - own[hybrid.tags.index(tag)] <= 5 * 0.6 for tag in row)
    best, explanation = hybrid.nbest(words, 1)[0], hybrid.explain(words)
    assert best.tags == explanation.tags == tags
    assert best.log_prob == pytest.approx(hybrid.log_joint(words, tags))
    assert explanation.log_prob == pytest.approx(best.log_prob)


def test_a_lexicon_overrules_the_network(hybrid):
    words = ["the", "old", "man"]
    for tag in hybrid.tags:
        assert hybrid.with_lexicon({"old": tag}).tag(words)[1] == ("old", tag)


def test_sampling_and_baum_welch_use_the_counts(hybrid, counted):
    assert hybrid.sample(5, seed=1) == counted.sample(5, seed=1)
    text = [[word for word, _ in sentence] for sentence in CORPUS]
    ours, theirs = (hmmtag.baum_welch(text, init=init, iterations=2) for init in (hybrid, counted))
    assert ours.log_likelihoods == theirs.log_likelihoods


def test_counts_only_is_the_plain_hmm_and_leaves_other_models_alone(hybrid, counted, tmp_path):
    for tagger in (hybrid, counted):
        tagger.save(tmp_path / "m")
        assert model_bytes(hmmtag.load(tmp_path / "m", counts_only=True)) == model_bytes(counted)
    plain, same = (hmmtag.load("ice-cream", counts_only=flag) for flag in (False, True))
    assert plain.tables() == same.tables()


@pytest.fixture(scope="module")
def penn():
    return hmmtag.load()


@pytest.fixture(scope="module")
def english():
    return hmmtag.load("en")


def test_a_correction_carries_over_to_other_sentences(penn):
    adapted = penn.adapt([[("Call", "VB"), ("the", "DT"), ("surgeon", "NN"), ("stat", "RB")]])
    words = ["Page", "the", "nurse", "stat"]
    assert penn.tag(words)[3] != adapted.tag(words)[3] == ("stat", "RB")


@pytest.mark.filterwarnings("ignore:.*gains the tag")
def test_the_network_learns_to_propose_a_new_tag(penn):
    fixes = [[("We", "PRP"), (verb, "VBD"), ("aspirin", "DRUG")] for verb in ("took", "bought")]
    adapted = pickle.loads(pickle.dumps(penn.adapt(fixes)))
    tagged = adapted.tag(["She", "took", "aspirin", "and", "water", "."])
    assert [tag for _, tag in tagged] == ["PRP", "VBD", "DRUG", "CC", "NN", "."]


def test_corrected_features_carry_over(english):
    (words,) = english.annotate("The news is good.")
    words[1] = words[1]._replace(feats="Number=Coll")
    adapted = pickle.loads(pickle.dumps(english.adapt([words])))
    (words,) = adapted.annotate("We heard some news about the farm.")
    assert (words[3].feats, words[6].feats) == ("Number=Coll", "Number=Sing")


def test_the_network_runs_once_for_all_the_columns(english, monkeypatch):
    network, blocks = english._pipeline.model.head.network, []

    class Counting:
        def states(self, block):
            blocks.append(block)
            return Encoder(
                network.keys, network.row_of_key, network.rows, network._matrices
            ).states(block)

    monkeypatch.setitem(vars(network), "_idle_encoders", [Counting()])
    assert english.annotate(SHIP)[0][3][:5] == ("ship", "ship", "VERB", "VB", "VerbForm=Inf")
    assert len(blocks) == 1


def test_with_counts_only_en_has_the_tags_of_the_counts_and_all_its_columns():
    plain = hmmtag.load("en", counts_only=True)
    (words,), (upos,) = (
        plain.annotate(SHIP),
        hmmtag.load("en-upos", counts_only=True).tag_text(SHIP),
    )
    assert [word.upos for word in words] == [token.tag for token in upos]
    assert (words[0].lemma, words[2].feats) == ("do", "Number=Sing")
    assert pickle.loads(pickle.dumps(plain)).annotate(SHIP) == [words]


def test_explain_gives_the_networks_factor_a_line_of_its_own(cli):
    lines = cli("explain", SHIP).stdout.splitlines()
    at = next(at for at, line in enumerate(lines) if line.startswith('× network(VB for "ship")'))
    assert lines[at - 2].startswith("× P(VB |") and lines[at - 1].startswith('× score("ship" |')
    assert "network" not in cli("explain", SHIP, "--counts-only").stdout


@pytest.mark.parametrize("command", ["tag", "find", "eval", "explain", "score", "sample", "train"])
def test_counts_only_is_taken_wherever_beam_is(command, cli):
    assert {"--beam", "--counts-only"} <= {*cli(command, "--help").stdout.split()}


def test_a_copy_of_a_shipped_file_opens_only_beside_its_own_network(penn, tmp_path):
    from hmmtag.core.archive import decode_record, encode_record

    shutil.copy(model_path("en-penn"), copy := tmp_path / "copy")
    assert hmmtag.load(copy).tag_text(SHIP) == penn.tag_text(SHIP)
    record = decode_record(copy.read_bytes(), "copy")
    record.settings["shares"] = "another"
    copy.write_bytes(encode_record(record))
    with pytest.raises(hmmtag.HmmtagError, match=r"copy: .*another release"):
        hmmtag.load(copy)
