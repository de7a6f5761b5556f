"""python -m recipe CORPORA [--encoder FOLDER] [--work FOLDER]

Each step leaves its result in the work folder, and a later run goes on from there.
"""

import argparse
from pathlib import Path

import hmmtag
from recipe import sources, students, whole_text


def label_sources(corpora: Path, encoder: Path, work: Path, missing: dict[str, Path]) -> None:
    from recipe.fine_tune import fine_tuned_teacher
    from recipe.label import write_labels

    teacher = fine_tuned_teacher(corpora, encoder, work / "teacher.pt")
    for name, path in missing.items():
        write_labels(teacher, sources.read_source(corpora, name), path)
        print(f"labelled {name}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--encoder", type=Path, help="a BERT-like model, as Transformers saves it")
    parser.add_argument("--work", type=Path, default=Path("build/recipe"))
    parser.add_argument("--output", type=Path, default=Path(hmmtag.__file__).parent / "data")
    asked = parser.parse_args()
    if not (asked.corpora / "english-text").is_dir():
        parser.error(f"{asked.corpora} has no english-text folder. See docs/english-models.md.")
    asked.work.mkdir(parents=True, exist_ok=True)
    paths = {name: asked.work / f"{name}.conllu.gz" for name in sources.source_names(asked.corpora)}
    if missing := {name: path for name, path in paths.items() if not path.exists()}:
        if asked.encoder is None or not asked.encoder.is_dir():
            parser.error("labelling needs the folder of an encoder. See docs/english-models.md.")
        label_sources(asked.corpora, asked.encoder, asked.work, missing)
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
