"""`hmmtag find` beside `hmmtag tag` with the same columns, on Brown's words and one core.

A table of matches has their lemmas, so it is compared with tagging that has them too.
"""

import argparse
import os
import shlex
import tempfile
from pathlib import Path

import corpora
from measuring import PROGRAM, command, median_times, on_one_core, print_header, print_row

# The fields to tag with, and the searches that need them.
SEARCHES = {
    "word,upos": ["""'ADJ+ "wom[ae]n"'""", """'[word=".*ing"] []* NOUN'"""],
    "word,xpos": ["""'VBN "by"'""", "noun-phrase"],
    "word,lemma": ["""'ADJ+ [lemma="woman"]'""", "noun-phrase -o found.csv"],
    "lemma,upos": [
        "[] --count --by file,lemma,upos",
        "'a:ADJ n:NOUN' --count --by n.lemma,a.lemma",
        "noun-phrase --count --by lemma",
    ],
    "word,tag": ["[] --count --by word,upos"],
}


def print_ratios(rounds):
    print_header("`hmmtag find`", "Seconds", "`hmmtag tag -m en --fields`", "Seconds", "Ratio")
    for fields, searches in SEARCHES.items():
        runs = [command(*PROGRAM, "find", *shlex.split(each), "raw.txt") for each in searches]
        tagging = command(*PROGRAM, "tag", "raw.txt", "-m", "en", "--fields", fields)
        with on_one_core():
            plain, *times = median_times(tagging, *runs, rounds=rounds)
        for search, time in zip(searches, times, strict=True):
            print_row([f"`{search}`", f"{time:.2f}", fields, f"{plain:.2f}", f"{time / plain:.2f}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds, text, home = parser.parse_args().rounds, corpora.unseen_paragraphs(), Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("raw.txt").write_text("\n\n".join(text), "utf-8")
        print_ratios(rounds)
        os.chdir(home)  # Windows cannot remove the current folder
