import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture
def in_process(monkeypatch):
    """A command puts its model beyond the garbage collector's reach, as it is about to exit."""
    monkeypatch.setattr(gc, "freeze", lambda: None)
    yield
    gc.collect()


@pytest.fixture(scope="session")
def corpora():
    folder = os.environ.get("HMMTAG_CORPORA")
    if not folder:
        pytest.skip("needs real corpora: set HMMTAG_CORPORA to their folder")
    return Path(folder).resolve()


@pytest.fixture
def cli(tmp_path):
    """Run the real program in a scratch folder; `stdin` is text or bytes, output is text."""

    def run(*arguments, stdin="", env=None):
        done = subprocess.run(
            [sys.executable, "-m", "hmmtag", *map(str, arguments)],
            input=stdin.encode() if isinstance(stdin, str) else stdin,
            capture_output=True,
            cwd=tmp_path,
            timeout=300,  # against a hang, not a measure of speed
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
