"""On a real cluster of two worker processes, on loopback."""

import json
import logging
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import distributed
import pandas as pd
import pytest

TINY = (Path(__file__).parents[2] / "examples" / "tiny.conllu").read_text()
SENTENCES = [block + "\n\n" for block in TINY.strip().split("\n\n")]


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def on_cluster(cli, client):
    return lambda *arguments: cli(*arguments, "--scheduler", client.scheduler.address)


def write_shards(folder, repeats=1):
    (folder / "deep").mkdir(parents=True)
    for index, name in enumerate(["a", "b", "c", "deep/d"]):
        (folder / f"{name}.conllu").write_text("".join(SENTENCES[index::4]) * repeats)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_awkward_tables_give_the_rows_of_one_process(cli, on_cluster, tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "stray.tsv").write_text('id\ttext\n1\t"Fine\n2\tBad\n3\tIs 3"\n')
    frame = pd.DataFrame({"start": [7, 8], "text": ["text", 5]})
    frame.to_csv(folder / "index.csv")
    frame.to_json(folder / "columns.json")
    frame.to_excel(folder / "book.xlsx")
    frame[["text"]].astype(str).to_parquet(folder / "alone.parquet")
    tag = "tag", "in", "--text-column", "text", "--spreadsheet", "-o"
    assert cli(*tag, "one/").returncode == on_cluster(*tag, "many/").returncode == 0
    assert contents(tmp_path / "many") == contents(tmp_path / "one")
    assert pd.read_csv(tmp_path / "many" / "book.csv").input_start.tolist() == [7, 8]


def test_outputs_equal_one_process_and_a_rerun_skips_them(cli, on_cluster, tmp_path):
    write_shards(tmp_path / "in")
    (tmp_path / "in" / "raw.txt").write_text("Time flies. So do we.")
    (tmp_path / "in" / "picture.png").write_bytes(b"\x89PNG\0\0\xff")
    assert cli("tag", "in", "-o", "one/").returncode == 0
    done = on_cluster("tag", "in", "-o", "many/")
    assert (done.returncode, "picture.png: skipped" in done.stderr) == (0, True)
    assert contents(tmp_path / "many") == contents(tmp_path / "one") != {}

    (tmp_path / "many" / "a.conllu").write_text("finished")
    (tmp_path / "many" / "b.conllu").unlink()
    (tmp_path / "many" / "c.conllu").write_text("older than its input")
    os.utime(tmp_path / "many" / "c.conllu", (0, 0))
    assert "skipped 3 of 6 files" in on_cluster("tag", "in", "-o", "many/").stderr
    assert contents(tmp_path / "many") == contents(tmp_path / "one") | {
        Path("a.conllu"): b"finished"
    }


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("id,text\n1,Dogs slept.\n", "--text-column text --per-row --keep NOUN"),
        ("<p>Dogs <hi>slept</hi>.</p>", "--output-format xml"),
        ("Dogs slept.", "--output-format vertical --fields xpos,word"),
    ],
)
def test_every_kind_of_output_equals_one_process(cli, on_cluster, tmp_path, text, options):
    (tmp_path / "in").write_text(text)
    cli("tag", "in", "-o", "one/", *options.split())
    assert on_cluster("tag", "in", "-o", "many/", *options.split()).returncode == 0
    assert contents(tmp_path / "many") == contents(tmp_path / "one") != {}


@pytest.mark.parametrize("options", [[], ["--method=tnt", "--column=xpos", "--map-tags=penn-upos"]])
def test_the_model_equals_one_process(options, cli, on_cluster, tmp_path):
    write_shards(tmp_path / "in")
    (tmp_path / "in" / "empty.conllu").touch()
    cli("train", "in", "-o", "one", *options)
    assert on_cluster("train", "in", "-o", "many", *options).returncode == 0
    assert (tmp_path / "many").read_bytes() == (tmp_path / "one").read_bytes()


def test_a_bad_file_is_named_and_the_others_finish(on_cluster, tmp_path):
    write_shards(tmp_path / "in")
    (tmp_path / "in" / "bad.conllu").write_text(SENTENCES[1] + "1\tonly\tthree\n")
    for done in (on_cluster("tag", "in", "-o", "out/"), on_cluster("train", "in", "-o", "model")):
        assert done.returncode == 1
        assert "bad.conllu, line " in done.stderr
        assert "1 of 5 files failed" in done.stderr
    assert sorted(path.stem for path in contents(tmp_path / "out")) == list("abcd")
    assert not (tmp_path / "model").exists()


@pytest.mark.parametrize(("command", "suffix"), [("tag", "/"), ("train", "/model")])
def test_a_worker_killed_midway(command, suffix, cli, client, on_cluster, tmp_path):
    write_shards(tmp_path / "in", repeats=2000)
    for name in ("one", "many"):
        (tmp_path / name).mkdir()
    cli(command, "in", "-o", "one" + suffix)
    client.wait_for_workers(2)
    pids = client.run(os.getpid)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(on_cluster, command, "in", "-o", "many" + suffix)
        while not (busy := [worker for worker, tasks in client.processing().items() if tasks]):
            assert not running.done(), running.result().stderr
            time.sleep(0.01)
        time.sleep(0.1)
        os.kill(pids[busy[0]], signal.SIGKILL)
        assert running.result().returncode == 0, running.result().stderr
    assert contents(tmp_path / "many") == contents(tmp_path / "one")


def test_a_local_cluster(cli, tmp_path):
    write_shards(tmp_path / "in")
    cli("tag", "in", "-o", "one/")
    done = cli("tag", "in", "-o", "many/", "--scheduler", "local", "--jobs", 2)
    assert (done.returncode, done.stderr) == (0, "")
    assert contents(tmp_path / "many") == contents(tmp_path / "one")


def test_what_a_cluster_cannot_do_is_bad_usage(cli, tmp_path):
    write_shards(tmp_path / "in")
    for arguments in (
        ["tag", "in"],
        ["train", "-o", "m"],
        ["train", "in", "-o", "m", "--method=brill"],
    ):
        done = cli(*arguments, "--scheduler", "local")
        assert (done.returncode, done.stderr.count("\n")) == (2, 1)


def test_tables_go_a_file_a_task(cli, on_cluster, tmp_path):
    (tmp_path / "in").mkdir()
    for name in "ab":
        (tmp_path / "in" / f"{name}.csv").write_text(f"id,text\n{name},It rains.\n")
    tag = "tag", "in", "--text-column", "text", "--output-format", "parquet", "-o"
    cli(*tag, "one/")
    assert on_cluster(*tag, "many/").stderr == ""
    assert contents(tmp_path / "many") == contents(tmp_path / "one") != {}


def test_a_worker_without_hmmtag_is_named_and_nothing_stays_behind(client, on_cluster, tmp_path):
    def hide_hmmtag():
        sys.modules["hidden"], sys.modules["hmmtag"] = __import__("hmmtag"), None

    def show_hmmtag():
        sys.modules["hmmtag"] = sys.modules.pop("hidden")

    def state(dask_scheduler):
        return [*dask_scheduler.worker_plugins], len(dask_scheduler.tasks)

    write_shards(tmp_path / "in")
    client.wait_for_workers(2)
    worker, plugins = next(iter(client.nthreads())), client.run_on_scheduler(state)[0]
    client.run(hide_hmmtag, workers=[worker])
    done = on_cluster("tag", "in", "-o", "out/")
    client.run(show_hmmtag, workers=[worker])
    assert (done.returncode, f"missing on the workers '{worker}'" in done.stderr) == (1, True)
    for _ in range(100):  # the scheduler hears a little later that the command has gone
        if client.run_on_scheduler(state) == (plugins, 0):
            break
        time.sleep(0.1)
    assert client.run_on_scheduler(state) == (plugins, 0)


def test_output_that_the_client_cannot_see_is_an_error(client, on_cluster, tmp_path):
    def write_elsewhere(folder):
        from hmmtag.integrations import dask

        def elsewhere(job, route):
            return elsewhere.own(job, route._replace(output=f"{folder}/only-on-the-worker"))

        elsewhere.own, dask._tag_file = dask._tag_file, elsewhere

    def write_as_before():
        from hmmtag.integrations import dask

        dask._tag_file = dask._tag_file.own

    write_shards(tmp_path / "in")
    client.run(write_elsewhere, tmp_path)
    done = on_cluster("tag", "in", "-o", "out/")
    client.run(write_as_before)
    assert (done.returncode, "must share the output folder" in done.stderr) == (1, True)


def test_waiting_for_workers_is_said_and_the_scheduler_needs_no_hmmtag(tmp_path):
    def start(code):
        return subprocess.Popen(
            [sys.executable, "-c", code], cwd=tmp_path, stderr=subprocess.PIPE, text=True
        )

    def dask_program(name, *arguments):
        return f"from distributed.cli.dask_{name} import main; main({[*arguments]})"

    write_shards(tmp_path / "in")
    local = "--scheduler-file", "address", "--host", "127.0.0.1", "--no-dashboard"
    local += "--dashboard-address", "127.0.0.1:0"
    without = "import sys; sys.modules['hmmtag'] = None; "
    running = [start(without + dask_program("scheduler", *local, "--port", "0"))]
    try:
        while not (tmp_path / "address").exists() or not (tmp_path / "address").read_text():
            assert running[0].poll() is None
            time.sleep(0.05)
        address = json.loads((tmp_path / "address").read_text())["address"]
        arguments = ["hmmtag", "tag", "in", "-o", "out/", "--scheduler", address]
        running.append(
            ours := start(
                f"import sys; sys.argv = {arguments}; from hmmtag.cli.main import main; main()"
            )
        )
        assert "waiting for workers" in ours.stderr.readline()
        running.append(start(dask_program("worker", *local, "--no-nanny", "--nthreads", "1")))
        assert ours.wait(200) == 0
    finally:
        for process in running:
            process.kill()
            process.communicate()
    assert len(contents(tmp_path / "out")) == 4
