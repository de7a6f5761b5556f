"""Every route through the program, on one core: beside the plainest one, and beside a release."""

import argparse
import csv
import gzip
import os
import tempfile
from pathlib import Path

import corpora
from measuring import PROGRAM, command, median_times, on_one_core, print_header, print_row

ROUTES = [
    "raw.txt",
    "raw.txt --counts-only",
    "raw.txt -m en-upos",
    "raw.txt -m en-upos --lexicon lexicon.txt",
    "raw.txt -m en",
    "raw.txt -m en --output-format conllu",
    "table.csv -m en --text-column text --output-format csv",
    "raw.txt -m en-upos --confidence --output-format columns",
    "treebank.conllu -m en --output-format conllu",
    "portuguese.txt -m portuguese.hmmtag --output-format conllu",
]


def write_inputs():
    """Brown's words three times, and treebanks repeated to about two million words."""
    paragraphs = corpora.unseen_paragraphs() * 3
    Path("raw.txt").write_text("\n\n".join(paragraphs), "utf-8")
    Path("lexicon.txt").write_text("back\tADV\nlike\tADP\nthat\tSCONJ\n", "utf-8")
    with Path("table.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("id", "text"), *enumerate(paragraphs)])
    english = corpora.treebank("en_ewt", "train")
    Path("treebank.conllu").write_bytes(gzip.decompress(english.read_bytes()) * 10)
    Path("portuguese.txt").write_text(corpora.raw_text("pt_bosque", "train") * 10, "utf-8")


def as_earlier(route):
    """A release without a network has only counts, and no such flag. It trains its own model."""
    return route.replace(" --counts-only", "").replace("portuguese.hmmtag", "earlier.hmmtag")


def print_routes(routes, earlier, rounds):
    programs = [PROGRAM] + [[earlier]] * bool(earlier)
    treebank = corpora.treebank("pt_bosque", "train")
    for program, model in zip(programs, ["portuguese.hmmtag", "earlier.hmmtag"], strict=False):
        command(*program, "train", treebank, "--column", "all", "-o", model)()()
    runs = [
        command(*program, "tag", *own.split(), "-o", os.devnull)
        for route in routes
        for program, own in zip(programs, [route, as_earlier(route)], strict=False)
    ]
    with on_one_core():
        times = median_times(*runs, rounds=rounds)
    print_header("`hmmtag tag`", "Seconds", "Times the first", "Times as fast as the release")
    for at, route in enumerate(routes):
        ours, *theirs = times[at * len(programs) : (at + 1) * len(programs)]
        gain = f"{theirs[0] / ours:.2f}" if theirs else ""
        print_row([f"`{route}`", f"{ours:.1f}", f"{ours / times[0]:.2f}", gain])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earlier", type=os.path.abspath, help="another release's hmmtag command")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--route", action="append", help="time only this, in place of all")
    asked = parser.parse_args()
    os.environ["HMMTAG_CORPORA"] = str(corpora.folder().resolve())
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_inputs()
        print_routes(asked.route or ROUTES, asked.earlier, asked.rounds)
        os.chdir(corpora.folder())  # Windows cannot remove the current folder
