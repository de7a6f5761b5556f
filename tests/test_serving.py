"""What a server or a pool of workers relies on: a model is built once, and every request is
answered."""

import json
import multiprocessing
import pickle
import queue
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.reduction import ForkingPickler

import pytest
from toy_models import CORPUS

import hmmtag
from hmmtag.api import loading
from hmmtag.api.tagger import pipeline_of

TEXT = "The geese flew."


def test_loading_again_builds_nothing():
    first = hmmtag.load("en")
    first.annotate(TEXT)
    tracemalloc.start()
    again = [hmmtag.load("en") for _ in range(3)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6
    assert all(pipeline_of(each) is pipeline_of(first) for each in again)


def test_threads_that_load_at_once_share_one_model():
    loading.forget_models()
    with ThreadPoolExecutor(4) as pool:
        taggers = list(pool.map(hmmtag.load, ["en-upos"] * 4))
    assert len({id(pipeline_of(tagger)) for tagger in taggers}) == 1


def test_options_are_not_shared():
    words = ["Did", "the", "package", "ship", "yet", "?"]
    hybrid, counted = hmmtag.load(), hmmtag.load(counts_only=True)
    assert (hybrid.tag(words)[3][1], counted.tag(words)[3][1]) == ("VB", "NN")
    assert hmmtag.load(beam=0).log_likelihood(words) > hmmtag.load().log_likelihood(words)


def test_a_file_that_was_replaced_is_read_again(tmp_path):
    for tag in "AB":  # of one size, and within one tick of the clock
        hmmtag.train([[("word", tag)]]).save(tmp_path / "model")
        assert hmmtag.load(tmp_path / "model").tag(["word"]) == [("word", tag)]


def test_models_that_nobody_uses_are_let_go(tmp_path):
    hmmtag.train(CORPUS).save(tmp_path / "model")
    first = pipeline_of(hmmtag.load(tmp_path / "model"))
    for beam in range(1, 5):
        hmmtag.load(tmp_path / "model", beam=beam)
    assert pipeline_of(hmmtag.load(tmp_path / "model")) is not first


def test_the_columns_of_a_model_share_one_vocabulary(tmp_path):
    hmmtag.load("en").save(tmp_path / "copy")
    for model in ("en", tmp_path / "copy"):
        loading.forget_models()
        pipeline = pipeline_of(hmmtag.load(model))
        (xpos,) = [stage for stage in pipeline.stages if stage.adds == "xpos"]
        assert xpos.tagger.get().model.lexicon.vocabulary is pipeline.model.lexicon.vocabulary


def test_a_worker_gets_a_shipped_models_name_and_a_file_gets_all_of_it():
    tagger = hmmtag.load("en-upos", counts_only=True)
    sent = ForkingPickler.dumps(tagger)
    assert len(sent) < 1000 < 10**6 < len(pickle.dumps(tagger))
    assert pipeline_of(pickle.loads(sent)) is pipeline_of(tagger)
    listed = tagger.with_lexicon({"geese": "X"})
    assert pickle.loads(ForkingPickler.dumps(listed)).tag(["geese"]) == [("geese", "X")]


# A worker can run this without importing the tests. It keeps what it was sent, so that no address
# can serve twice, and says which process it is and which copy of the model it has.
WHICH_COPY = "__import__('sys').__dict__.setdefault('kept', []).append(t) or id(t._pipeline), tags"


def tasks(tagger):
    return [{"t": tagger, "tags": tagger.tags} for _ in range(4)]


def in_pool(method, work):
    with multiprocessing.get_context(method).Pool(1) as pool:
        return pool.starmap(eval, [(WHICH_COPY, names) for names in work], chunksize=1)


def in_joblib(work):
    joblib = pytest.importorskip("joblib")
    pool = joblib.externals.loky.get_reusable_executor(max_workers=1)
    with pool:
        return [pool.submit(eval, WHICH_COPY, names).result() for names in work]


def in_dask(work):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        return [client.submit(eval, WHICH_COPY, names, pure=False).result() for names in work]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("route", [*multiprocessing.get_all_start_methods(), "joblib", "dask"])
def test_a_worker_builds_a_tagger_once(route):
    work = tasks(trained := hmmtag.train(CORPUS)) + tasks(hmmtag.load("en-upos"))
    others = {"joblib": in_joblib, "dask": in_dask}
    answers = others[route](work) if route in others else in_pool(route, work)
    assert len({*answers[:4]}) == len({*answers[4:]}) == 1
    assert (answers[0][1], len(answers[4][1])) == (trained.tags, 17)


@pytest.mark.parametrize("flags", [[], ["--jobs", "2"], ["--per-row"]])
def test_every_request_down_a_pipe_gets_one_line_before_the_next_is_sent(flags):
    command = [sys.executable, "-m", "hmmtag", "tag", "-m", "en", "--text-column", "text", *flags]
    texts = ["", "No stop", None, "Two.\n\nParagraphs\u2028here.", " ", "Long one. " * 9000, TEXT]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        replies = queue.Queue()
        reader = threading.Thread(target=lambda: [*map(replies.put, server.stdout)])
        reader.start()
        try:
            for number, text in enumerate(texts):
                server.stdin.write(json.dumps({"id": number, "text": text}).encode() + b"\n")
                server.stdin.flush()
                reply = json.loads(replies.get(timeout=120))  # against a hang
                assert reply["id"] == number
                found = reply["words" if "--per-row" in flags else "sentences"]
                assert bool(found) == bool(text and text.strip())
        finally:
            server.stdin.close()
            reader.join()
    assert (server.returncode, replies.empty()) == (0, True)
