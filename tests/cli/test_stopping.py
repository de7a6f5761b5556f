"""Signals stop long work, and work that cannot fit never starts."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest

import hmmtag

MANY_TAGS = [[(f"w{n}", f"T{n}"), ("x", "T0")] for n in range(300)]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_work_that_never_looks_for_a_signal_is_stopped_and_tidied_up(tmp_path, number):
    code = (
        "import hashlib; from hmmtag.io.atomic import write_atomically\n"
        "from hmmtag.cli.signals import stop_on_signals; stop_on_signals()\n"
        "with write_atomically('out'):\n"
        "    print(flush=True); hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=tmp_path, stdout=subprocess.PIPE
    ) as run:
        try:
            run.stdout.readline()
            assert len(list(tmp_path.iterdir())) == 1
            time.sleep(0.2)
            run.send_signal(number)
            assert run.wait(60) == 128 + number  # against a hang: the work would take minutes
        finally:
            run.kill()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_kernel_lets_python_handle_signals():
    tagger, calls = hmmtag.load("en-penn", beam=0), []

    def handle(number, frame):
        calls.append(frame.f_code.co_name)

    def send():
        while not done.wait(0.01):
            os.kill(os.getpid(), signal.SIGUSR1)

    previous, done = signal.signal(signal.SIGUSR1, handle), threading.Event()
    (sender := threading.Thread(target=send)).start()
    try:
        tagger.tag(["the"] * 300)
    finally:
        done.set()
        sender.join()
        signal.signal(signal.SIGUSR1, previous)
    assert len(calls) > 4  # without the kernel's checks, the handler would run once, at its end


@pytest.mark.parametrize(
    ("arguments", "option"),
    [
        (["learn", "--states", 5000, "-o", "out"], "--states"),
        (["learn", "--states", 100, "--order", 2, "-o", "out"], "--order 2"),
        (["tag", "--nbest", 100_001], "--nbest"),
        (["tag", "-m", "large", "--beam", 0], "--beam 0"),
    ],
)
def test_work_that_cannot_fit_is_refused_before_reading(cli, tmp_path, arguments, option):
    if "large" in arguments:
        hmmtag.train(MANY_TAGS).save(tmp_path / "large")
    done = cli(*arguments, stdin=b"\xff\0 not text")
    assert (done.returncode, option in done.stderr) == (2, True)


def test_limits_in_python():
    with pytest.raises(hmmtag.HmmtagError, match="--beam 0"):
        hmmtag.train(MANY_TAGS, beam=0)
    with pytest.raises(hmmtag.HmmtagError, match="--beam"):
        hmmtag.train(MANY_TAGS, method="trigram", unknown="prior", beam=0).tag(["a", "b", "c"])
    ice_cream = hmmtag.load("ice-cream")
    assert len(ice_cream.nbest(["1"] * 5, 10**9)) == 2**5
    with pytest.raises(hmmtag.HmmtagError, match="more than 100,000"):
        ice_cream.nbest(["1"] * 17, 10**9)


def test_symbols_are_never_cut_as_english(cli, tmp_path):
    text = "a . B ! c-d 1.\nB . a\n"
    assert cli("learn", "--states", 2, "-o", "m", stdin=text).returncode == 0
    tagger = hmmtag.load(tmp_path / "m")
    assert tagger.knows("c-d")
    sequences = [line.split() for line in text.splitlines()]
    assert [[token.text for token in each] for each in tagger.tag_text(text)] == sequences
    assert [
        len(line.split()) for line in cli("tag", "-m", "m", stdin=text).stdout.splitlines()
    ] == [6, 3]
    assert "total of 2 sentences" in cli("score", "-m", "m", stdin=text).stdout
    assert "--input-format text" in cli("tag", "-m", "m", stdin="It rains, and we read.").stderr
