"""The shipped models on EWT test: pruning, changed case, raw text and confidence."""

import corpora
from measuring import print_header, print_row

import hmmtag
from hmmtag.evaluation.raw import evaluate_raw
from hmmtag.io.reading import read_sentences


def figures(model: str) -> dict[str, str]:
    tagger, path = hmmtag.load(model), corpora.folder() / "en_ewt-ud-test.conllu.gz"
    gold = list(hmmtag.read_corpus(path, column=tagger.column))
    result = hmmtag.evaluate(tagger, gold)
    raw = evaluate_raw(tagger, list(read_sentences(path, tagged=True, column=tagger.column)), None)
    shares = {
        "Accuracy": result.accuracy,
        "On unknown words": result.unknown_accuracy,
        "With `--beam 12`": hmmtag.evaluate(hmmtag.load(model, beam=12), gold).accuracy,
        "Tag F1 from raw text": raw.tags.f1,
    }
    for name, change in {
        "ALL CAPS": str.upper,
        "lower case": str.lower,
        "Title Case": str.title,
    }.items():
        changed = [[(change(word), tag) for word, tag in sentence] for sentence in gold]
        shares[f"In {name}"] = hmmtag.evaluate(tagger, changed).accuracy
    rows = {name: f"{100 * share:.2f}" for name, share in shares.items()}
    rows["Expected calibration error"] = f"{result.calibration.expected_error:.4f}"
    for wanted in (0.8, 0.9, 0.95):
        step = min(result.calibration.coverage, key=lambda step: abs(step.coverage - wanted))
        rows[f"Accuracy on the surest {step.coverage:.0%} of tokens"] = f"{100 * step.accuracy:.2f}"
    return rows


if __name__ == "__main__":
    upos, penn = figures("en-upos"), figures("en-penn")
    print_header("", "`en-upos`", "`en-penn`")
    for label in upos:
        print_row([label, upos[label], penn[label]])
