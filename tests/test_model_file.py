import io
import json
import pickle
import pickletools
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_models import CORPUS
from toy_networks import toy_hybrid

import hmmtag
from hmmtag.api.loading import decode_model
from hmmtag.api.tagger import model_bytes
from hmmtag.core import archive
from hmmtag.core.record import unpacked
from hmmtag.models.registry import METHODS
from hmmtag.pipeline.storing import record_of

pytestmark = pytest.mark.filterwarnings("ignore:.*gains the tag")
ROOT = Path(__file__).parents[1]
FROZEN = Path(__file__).parent / "frozen"
WORDS = ["The", "old", "zorbs", "can", "fish", "."]


def make(method):
    if method == "hybrid":
        return toy_hybrid().adapt([[("zorbs", "X"), ("can", "N")]])
    if method == "tables":
        return hmmtag.HMM(**hmmtag.train(CORPUS, "trigram").tables())
    if method == "baum-welch":
        text = [[word for word, _ in sentence] for sentence in CORPUS]
        return hmmtag.baum_welch(text, init=hmmtag.train(CORPUS[:3]), iterations=2).tagger
    if method == "hmm":
        listed = {"zorbs": "N", "fish": ["N", "V"]}
        return hmmtag.train(CORPUS, column="upos", weighted=[(CORPUS[:2], 0.5)], word_list=listed)
    options = {"rules": ROOT / "examples" / "english.rules"} if method == "rules" else {}
    corpus = hmmtag.read_corpus(ROOT / "examples" / "tiny.conllu")
    return hmmtag.train(corpus if options else CORPUS, method, column="upos", **options)


@pytest.fixture(scope="module", params=[*METHODS, "hybrid"])
def tagger(request):
    return make(request.param)


def use(tagger):
    words = [word for word in WORDS if tagger.method != "tables" or tagger.knows(word)]
    result = {"tagged": [list(pair) for pair in tagger.tag(words)]}
    if hasattr(tagger, "nbest"):
        result["log_likelihood"] = tagger.log_likelihood(words)
    return result


def test_saving_loading_and_pickling_change_nothing(tagger, tmp_path):
    tagger = tagger.with_lexicon({"old": tagger.tags[-2:]})
    tagger.save(tmp_path / "first")
    for copy in (hmmtag.load(tmp_path / "first"), pickle.loads(pickle.dumps(tagger))):
        assert (type(copy), copy.column, use(copy)) == (type(tagger), tagger.column, use(tagger))
        copy.save(tmp_path / "second")
        assert (tmp_path / "second").read_bytes() == (tmp_path / "first").read_bytes()


def test_it_is_a_numpy_archive_without_pickles(tagger, tmp_path):
    tagger.save(tmp_path / "model")
    with np.load(tmp_path / "model", allow_pickle=False) as archive:
        assert json.loads(archive["header"].tobytes())["method"] == tagger.method
        assert all(archive[name].dtype.kind in "iuf" for name in archive)


@pytest.mark.parametrize("method", ["hmm", "tnt"])
def test_the_same_corpus_gives_the_same_bytes_in_any_process(method, cli, tmp_path):
    for seed in "12":
        corpus = ROOT / "examples" / "tiny.conllu"
        cli("train", corpus, "--method", method, "-o", seed, env={"PYTHONHASHSEED": seed})
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


@pytest.mark.parametrize("version", range(1, archive.FORMAT_VERSION + 1))
@pytest.mark.parametrize("method", METHODS)
def test_files_of_every_released_version_still_open(version, method):
    """Never make these files again: add a folder for a new version, and a file for a new method."""
    expected = json.loads((FROZEN / f"v{version}" / "expected.json").read_text())[method]
    result = use(hmmtag.load(FROZEN / f"v{version}" / f"{method}.hmmtag"))
    assert result.pop("tagged") == expected.pop("tagged")
    assert result == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_pickles_of_the_first_release_still_open(method, tmp_path):
    """In a new process, which has imported nothing when it meets the old module paths."""
    program = "import pickle, sys; pickle.load(sys.stdin.buffer).save(sys.argv[1])"
    frozen = (FROZEN / "v1" / f"{method}.pickle").read_bytes()
    subprocess.run([sys.executable, "-c", program, tmp_path / "m"], input=frozen, check=True)
    same = hmmtag.load(FROZEN / "v1" / f"{method}.hmmtag")
    assert (tmp_path / "m").read_bytes() == model_bytes(same)
    assert use(hmmtag.load(tmp_path / "m")) == use(same)


def test_a_pickle_is_the_model_file_and_one_function(tagger):
    data = pickle.dumps(tagger, 3)
    named = [text for op, text, _ in pickletools.genops(data) if op.name == "GLOBAL"]
    assert named == ["hmmtag.pickles read_tagger"]
    assert model_bytes(tagger) in data


def test_a_newer_file_says_so(monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(archive, "FORMAT_VERSION", archive.FORMAT_VERSION + 1)
        make("unigram").save(tmp_path / "new")
    with pytest.raises(hmmtag.HmmtagError, match=r"new: .*newer.*Upgrade"):
        hmmtag.load(tmp_path / "new")


def test_the_checksum_notices_a_changed_array():
    data = model_bytes(make("bigram"))
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            member = old.read(name)
            new.writestr(name, member[:-1] + b"\x09" if name == "trigrams.count.npy" else member)
    with pytest.raises(hmmtag.HmmtagError, match=r"m: .*damaged.*checksum"):
        decode_model(changed.getvalue(), "m")


def test_an_archive_that_unpacks_past_the_limit_is_refused(monkeypatch):
    data = model_bytes(make("bigram"))
    monkeypatch.setattr(archive, "MAX_UNPACKED_MODEL_BYTES", 500)
    with pytest.raises(hmmtag.HmmtagError, match="limit of 500 bytes"):
        decode_model(data, "m")


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "no such model"), (b"", "neither"), (b"hello", "neither"), (b"PK\3\4", "damaged")],
)
def test_what_is_not_a_model_gets_one_line(content, message, cli, tmp_path):
    if content is not None:
        (tmp_path / "m").write_bytes(content)
    done = cli("tag", "-m", "m", stdin="Hello")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert message in done.stderr


@given(data=st.data())
def test_damaged_bytes_give_an_error_or_the_same_model(tagger, data):
    damaged = bytearray(model_bytes(tagger))
    start = data.draw(st.integers(0, len(damaged) - 1))
    damaged[start : start + data.draw(st.sampled_from([1, 4, 10**6]))] = data.draw(
        st.binary(max_size=4)
    )
    try:
        loaded = decode_model(bytes(damaged), "m")
    except hmmtag.HmmtagError as error:
        assert "\n" not in str(error)
    else:
        assert use(loaded) == use(tagger)


@pytest.mark.filterwarnings("error")
@settings(max_examples=300)
@given(data=st.data())
def test_nonsense_under_a_valid_checksum_never_reaches_compiled_code(tagger, data):
    record = record_of(tagger._pipeline)
    name = data.draw(st.sampled_from([*sorted(record.arrays), *record.settings]))
    if name in record.settings:
        odd = data.draw(st.sampled_from([None, -1, 0, 1e308, 10**400, "x", [], True]))
        record.settings = {**record.settings, name: odd}
    else:
        values = unpacked(record.arrays[name]).tolist()
        start = data.draw(st.integers(0, len(values)))
        odd = st.sampled_from([0, 1, 2, 5, 6, 255, -1, 2**31, 2**52, 0.5, float("nan")])
        values[start : start + data.draw(st.sampled_from([1, 1, 1, 0, 10**6]))] = data.draw(
            st.lists(odd, max_size=1)
        )
        record.arrays[name] = np.array(values, dtype=None if values else np.int64)
    try:
        loaded = decode_model(archive.encode_record(record), "m")
        assert [word for word, _ in loaded.tag(WORDS)] == WORDS
        if hasattr(loaded, "nbest"):
            loaded.nbest(WORDS, 3), loaded.posteriors(WORDS), loaded.sample(2, seed=0, max_length=5)
    except hmmtag.HmmtagError as error:
        assert "\n" not in str(error)


def test_the_shipped_models_are_small_and_know_their_columns():
    assert sum(f.stat().st_size for f in (ROOT / "src/hmmtag/data").glob("*.hmmtag")) < 20 * 10**6
    assert (hmmtag.load().column, hmmtag.load("en-upos").column) == ("xpos", "upos")
