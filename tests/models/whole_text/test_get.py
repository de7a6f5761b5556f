"""`hmmtag get`, against a server of our own on loopback."""

import io
import re
import socket
import tarfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import invented_treebank as invented
import pytest

from hmmtag.api.treebanks.catalogue import helpers_of, named, treebanks
from hmmtag.api.treebanks.fetching import is_no_stricter

ADDRESS = "/UD_{}/archive/refs/tags/r2.17.tar.gz"


def archive(sentences, test=None, licence="CC BY-SA 4.0"):
    files = {
        "README.md": f"License: {licence}\nContributors: The hmmtag tests\n",
        "fr_sequoia-ud-train-a.conllu": "".join(sentences[10::2]),
        "fr_sequoia-ud-train-b.conllu": "".join(sentences[11::2]),
        "fr_sequoia-ud-test.conllu": test or "".join(sentences[:10]),
    }
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:gz") as tar:
        for name, text in files.items():
            member = tarfile.TarInfo(f"UD_French-Sequoia-r2.17/{name}")
            member.size = len(text.encode())
            tar.addfile(member, io.BytesIO(text.encode()))
    return packed.getvalue()


@pytest.fixture
def run(cli, tmp_path):
    env = {"HMMTAG_HOME": str(tmp_path / "home"), "no_proxy": "127.0.0.1"}
    return lambda *arguments, **more: cli(*arguments, env=env, **more)


@pytest.fixture
def get(run):
    def from_server(body, name="French-Sequoia", **others):
        bodies = {ADDRESS.format(f"French-{own}"): data for own, data in others.items()}
        bodies.setdefault(ADDRESS.format("French-Sequoia"), body)

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                self.send_response(200 if self.path in bodies else 404)
                self.end_headers()
                self.wfile.write(bodies.get(self.path, b""))

        with HTTPServer(("127.0.0.1", 0), Handler) as server:
            Thread(target=server.serve_forever, daemon=True).start()
            done = run("get", name, "--mirror", f"http://127.0.0.1:{server.server_port}")
            server.shutdown()
        return done

    return from_server


def test_a_fetched_model_is_found_by_its_language(get, run, tmp_path):
    assert "hmmtag get fr" in run("tag", "-m", "fr", stdin="Le chat.").stderr
    printed = get(archive(invented.sentences())).stdout
    assert all(fact in printed for fact in ("CC BY-SA 4.0", "The hmmtag tests", "Lemmas"))
    assert [path.name for path in (tmp_path / "home").iterdir()] == ["French-Sequoia.hmmtag"]
    assert "de/ADP le/DET" in run("tag", "-m", "fr", stdin=invented.TEXT).stdout


def test_a_failed_download_names_its_cause_and_leaves_nothing(get, run, tmp_path):
    whole = archive(invented.sentences())
    withheld = [re.sub(r"(?m)^([\d-]+)\t[^\t]+", r"\1\t_", each) for each in invented.sentences()]
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        refused = run("get", "fr", "--mirror", f"http://127.0.0.1:{deaf.getsockname()[1]}")
    for done, cause in (
        (refused, "cannot connect"),
        (get(whole[: len(whole) // 2]), "cut short"),
        (get(whole[:-4]), "cut short"),
        (get(b"", "de"), "404"),
        (get(archive(withheld)), "no words"),
    ):
        assert done.returncode == 1
        assert cause in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_treebank_without_features_says_so_and_names_the_others(get):
    sentences = [re.sub(r"Number=\w+", "_", each) for each in invented.sentences()]
    printed = get(archive(sentences)).stdout
    assert "French-Sequoia lacks features" in printed and "French-GSD" in printed
    assert "Lemmas" in printed and "UFeats" not in printed


def test_a_bad_test_file_does_not_discard_the_model(get, run):
    done = get(archive(invented.sentences(), test="1\tLe\tle\n"))
    assert (done.returncode, "could not be scored" in done.stderr) == (0, True)
    assert "de/ADP le/DET" in run("tag", "-m", "fr", stdin=invented.TEXT).stdout


def test_both_norwegians_are_known(run):
    assert "Norwegian-Bokmaal" in run("get", "--list", "nb").stdout
    assert "hmmtag get nn" in run("tag", "-m", "nn", stdin="Eg les.").stderr


@pytest.mark.parametrize("name", ["Bengali", "Klingon", "tlh"])
def test_a_language_without_a_treebank_is_not_offered_another(run, name):
    for arguments in (("get", "--list", name), ("tag", "-m", name)):
        message = run(*arguments).stderr
        assert name in message and "get --list" in message and "Did you mean" not in message


def test_a_fetched_model_and_one_adapted_from_it_keep_the_credit(get, run):
    get(archive(invented.sentences()))
    run("train", "--init", "fr", "-o", "mine.hmmtag", stdin="Le/DET chat/VERB parle/VERB")
    assert "chat/VERB" in run("tag", "-m", "mine.hmmtag", stdin="Le chat parle").stdout
    printed = " ".join(run("info", "mine.hmmtag").stdout.split())
    assert "The hmmtag tests licence CC BY-SA 4.0" in printed


def test_a_language_gets_a_list_and_the_helpers_that_may_be_used(get, run):
    main = archive(invented.sentences())
    speech = [each.replace("chat", "matou") for each in invented.sentences()]
    strict = archive(speech, licence="CC BY-NC-SA 4.0")
    done = get(archive(speech), "fr", GSD=main, Rhapsodie=strict)  # ParisStories is not served
    assert done.returncode == 0
    assert "left out French-ParisStories" in done.stderr and "404" in done.stderr
    assert "left out French-Rhapsodie: its licence" in done.stderr
    assert "French-Sequoia taught" in done.stdout and "simplemma" in done.stdout
    printed = " ".join(run("info", "fr").stdout.split())
    assert all(name in printed for name in ("French-GSD", "French-Sequoia", "simplemma", "ODbL"))
    assert "Rhapsodie" not in printed
    text = "Les chevaux boivent du lait."
    assert "boire" in run("tag", "-m", "fr", "--fields", "lemma", stdin=text).stdout

    alone = get(archive(speech), "French-GSD", GSD=main)
    assert (alone.stderr, "taught" in alone.stdout, "simplemma" in alone.stdout) == (
        "",
        False,
        False,
    )


@pytest.mark.parametrize(
    ("licence", "main", "may_be_added"),
    [
        ("CC BY 4.0", "CC BY-SA 4.0", True),
        ("CC BY-SA 3.0", "CC BY-NC-SA 4.0", True),
        ("CC0 1.0", "LGPL-LR", True),
        ("CC BY-SA 4.0", "CC BY 4.0", False),
        ("CC BY-NC-SA 4.0", "CC BY-SA 4.0", False),
        ("LGPL-LR", "CC BY-SA 4.0", False),
        ("see the treebank", "see the treebank", False),
    ],
)
def test_licences(licence, main, may_be_added):
    assert is_no_stricter(licence, main) == may_be_added


def test_helpers_are_small_and_modern():
    helpers = {own.prefix: own for each in treebanks() for own in helpers_of(each)}
    assert max(own.words for own in helpers.values()) < 150_000
    assert not {"fr_alts", "it_old", "pl_mpdt", "la_udante"} & helpers.keys()
    assert [own.prefix for own in helpers_of(named("fr")[0])][:2] == [
        "fr_parisstories",
        "fr_rhapsodie",
    ]
