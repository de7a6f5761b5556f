import ctypes
import gc
import mmap
import os
import platform
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from warm_program import LONGEST_RUN, WarmProgram

from hmmtag.api.loading import forget_models
from hmmtag.cli.main import program
from hmmtag.errors import collect_notices

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The collector need not walk all that the tests have imported, again and again."""
    gc.freeze()


@pytest.fixture
def in_process(monkeypatch):
    """A command puts its model beyond the garbage collector's reach, as it is about to exit."""
    monkeypatch.setattr(gc, "freeze", lambda: None)


@pytest.fixture(scope="session")
def corpora():
    folder = os.environ.get("HMMTAG_CORPORA")
    if not folder:
        pytest.skip("needs real corpora: set HMMTAG_CORPORA to their folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def warm_program():
    """Only on Linux is it safe to fork a process that has NumPy."""
    if sys.platform != "linux":
        yield None
        return
    with closing(WarmProgram()) as warm:
        yield warm


@pytest.fixture
def cli(tmp_path, warm_program):
    """Run the real program in a scratch folder; `stdin` is text or bytes, output is text.
    With `env`, even an empty one, it starts from cold."""

    def run(*arguments, stdin="", env=None):
        words, data = [*map(str, arguments)], stdin.encode() if isinstance(stdin, str) else stdin
        if warm_program and env is None:
            done = warm_program.run(words, data, tmp_path)
        else:
            done = subprocess.run(
                [sys.executable, "-m", "hmmtag", *words],
                input=data,
                capture_output=True,
                cwd=tmp_path,
                timeout=LONGEST_RUN,
                env={**os.environ, **(env or {})},
            )
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture
def written(tmp_path, in_process):
    """The bytes that a command writes. It runs in this process, so errors are raised."""

    def run(*arguments):
        program.main([*map(str, arguments), "-o", str(tmp_path / "written")], standalone_mode=False)
        return (tmp_path / "written").read_bytes()

    return run


@pytest.fixture
def run(tmp_path, monkeypatch, in_process):
    """Run a command in this process and in a scratch folder, and give its notices."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with collect_notices() as notices:
            program.main([*map(str, arguments)], standalone_mode=False)
        return notices

    return run


def release_memory():
    forget_models()
    gc.collect()
    if platform.libc_ver()[0] == "glibc":  # which keeps freed memory unless it is asked
        ctypes.CDLL(None).malloc_trim(0)


def megabytes_in_use():
    pages = Path("/proc/self/statm")
    return int(pages.read_text().split()[1]) * mmap.PAGESIZE / 1e6 if pages.exists() else 0


@pytest.fixture(scope="module", autouse=True)
def forget_earlier_files_models():
    """Or a worker would carry the models of each file of tests into the next."""
    yield
    release_memory()


@pytest.fixture(autouse=True)
def forget_a_large_tests_models():
    before = megabytes_in_use()
    yield
    if megabytes_in_use() > before + 80:
        release_memory()
