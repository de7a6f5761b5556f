"""What a model costs before it tags: memory, and the time to load it or to send it to workers."""

import argparse
import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import (
    PROGRAM,
    command,
    median_times,
    on_one_core,
    peak_megabytes,
    print_header,
    print_row,
)

SENTENCE = "The Zorbs were glorping quickly."
LOAD = f"import hmmtag; tagger = hmmtag.load('en'); tagger.annotate({SENTENCE!r})"
MORE_LOADS = f"{LOAD}; more = [hmmtag.load('en') for _ in range(3)]"
SPACY = f"import spacy, sys; spacy.load(sys.argv[1], exclude=['parser', 'ner'])({SENTENCE!r})"
POOL = """
import multiprocessing, sys, time
start = time.perf_counter()
import hmmtag
tagger = hmmtag.load("en")
loaded = time.perf_counter()
texts = [f"The {number} geese flew." for number in range(200)]
if sys.argv[1] == "joblib":
    from joblib import Parallel, delayed
    Parallel(2)(delayed(tagger.annotate)(text) for text in texts)
else:
    with multiprocessing.get_context(sys.argv[1]).Pool(2) as pool:
        pool.map(tagger.annotate, texts)
print([loaded - start, time.perf_counter() - loaded])
"""


@on_one_core()
def whole_processes(asked: argparse.Namespace) -> None:
    python = [sys.executable, "-c"]
    with tempfile.TemporaryDirectory() as folder:
        (short := Path(folder, "short.txt")).write_text("Time flies like an arrow.\n")
        programs = {
            "`import numpy`": [*python, "import numpy"],
            "`hmmtag tag`, one sentence": [*PROGRAM, "tag", short],
            '`load("en")` and one `annotate`': [*python, LOAD],
            "The same, and three more loads": [*python, MORE_LOADS],
        }
        if asked.earlier:
            programs["The earlier release's load and `annotate`"] = [asked.earlier, "-c", LOAD]
        if asked.spacy:
            programs["spaCy's load and one sentence"] = [*python, SPACY, asked.spacy]
        times = median_times(*[command(*words) for words in programs.values()], rounds=asked.rounds)
        print_header("A whole process", "Seconds", "Times `import numpy`", "Peak MB")
        for (name, words), seconds in zip(programs.items(), times, strict=True):
            megabytes = peak_megabytes(words)
            print_row([name, f"{seconds:.3f}", f"{seconds / times[0]:.2f}", f"{megabytes:.0f}"])


def pools(asked: argparse.Namespace) -> None:
    print_header("200 sentences, two workers", "Seconds", "Times one load")
    for method in (*multiprocessing.get_all_start_methods(), "joblib"):
        rounds = [
            json.loads(subprocess.check_output([sys.executable, "-c", POOL, method]))
            for _ in range(3)
        ]
        load, pool = map(statistics.median, zip(*rounds, strict=True))
        print_row([method, f"{pool:.2f}", f"{pool / load:.2f}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earlier", type=os.path.abspath, help="a Python with another release")
    parser.add_argument("--spacy", metavar="FOLDER", help="of en_core_web_sm")
    parser.add_argument("--rounds", type=int, default=11)
    arguments = parser.parse_args()
    whole_processes(arguments)
    pools(arguments)
