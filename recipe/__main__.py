"""python -m recipe CORPORA [--work FOLDER]

Each step leaves its result in the work folder, and a later run goes on from there.
"""

import argparse
from functools import cache
from pathlib import Path

import hmmtag
from recipe import label, sources, students, whole_text


def label_sources(corpora: Path, work: Path) -> dict[str, Path]:
    """Each source's CoNLL-U file. With every sentence in the cache, this needs no PyTorch."""

    @cache
    def labeller() -> label.Labeller:
        from recipe.fine_tune import fine_tuned_teacher

        return fine_tuned_teacher(corpora, work / "teacher.pt").label

    analyses = sources.analyses_of(sources.read_treebank(corpora / "en_ewt-ud-train.conllu.gz"))
    paths = {name: work / f"{name}.conllu.gz" for name in sources.source_names(corpora)}
    for name, path in paths.items():
        sentences = sources.read_source(corpora, name)
        label.label_sentences(sentences, analyses, lambda new: labeller()(new), work / "labels.db")
        label.write_conllu(sentences, path)
        print(f"labelled {name}", flush=True)
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--work", type=Path, default=Path("build/recipe"))
    parser.add_argument("--output", type=Path, default=Path(hmmtag.__file__).parent / "data")
    asked = parser.parse_args()
    if not (asked.corpora / "english-text").is_dir():
        parser.error(f"{asked.corpora} has no english-text folder. See docs/english-models.md.")
    asked.work.mkdir(parents=True, exist_ok=True)
    paths = label_sources(asked.corpora, asked.work)
    for name, column in students.MODELS.items():
        student = students.train_student(asked.corpora, [*paths.values()], column)
        student.save(asked.output / f"{name}.hmmtag")
        print(f"trained {name}", flush=True)
    (asked.output / "en.hmmtag").write_bytes(
        whole_text.english_file(asked.corpora, paths, asked.output)
    )
    print("trained en")


if __name__ == "__main__":
    main()
