"""`hmmtag eval`, as a user runs it."""

import json
from collections import Counter
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import pytest

import hmmtag

GOLD = Path(__file__).parents[2] / "examples" / "tiny-test.conllu"


def test_json_holds_the_librarys_figures_for_the_models_column(cli):
    expected = hmmtag.evaluate(hmmtag.load(), hmmtag.read_corpus(GOLD, column="xpos"))
    result = json.loads(cli("eval", GOLD, "--json").stdout)
    assert result == expected.to_dict()
    assert result["accuracy"] > 0.8
    assert {"tokens", "sentences", "sentence_accuracy", "known_accuracy"} <= set(result)


def test_raw_adds_the_scores_from_text(cli):
    result = json.loads(cli("eval", GOLD, "-m", "en-upos", "--raw", "--json").stdout)
    assert result["raw"]["words"]["gold"] == result["tokens"]
    assert 0.8 < result["raw"]["tags"]["f1"] <= result["raw"]["words"]["f1"]
    done = cli("eval", "--raw", stdin="The/DT dog/NN wants/VBZ the/DT food/NN\n")
    assert done.returncode == 1
    assert "standard input, line 1: --raw needs" in done.stderr


def test_tables_fit_and_keep_text_as_text(cli, tmp_path):
    tags = ["[bold]", "Case=Nom|" * 12, *(f"t{number}" for number in range(100))]
    for name, order in (("gold.tsv", tags), ("other.tsv", [*tags[1:], tags[0]])):
        (tmp_path / name).write_text("".join(f"[/]\x1b[2J\t{tag}\n" for tag in order))
    output = cli("eval", "gold.tsv", "--predicted", "other.tsv").stdout
    assert max(map(len, output.splitlines())) <= 80
    assert "\x1b" not in output
    for shown in (r"[/]\x1b[2J", "[bold]", "commonest 60 of 102 tags"):
        assert shown in output


def test_an_empty_class_is_not_applicable(cli):
    lines = cli("eval", stdin="the/DT dog/NN is/VBZ\n").stdout.splitlines()
    assert ["Unknown", "words", "0", "n/a", "n/a"] in [line.split() for line in lines]


def test_a_second_annotator_gets_kappa_and_spans_whatever_the_sentence_breaks(cli, tmp_path):
    (tmp_path / "a.txt").write_text("Ann/B-PER Lee/I-PER left/O\nOslo/B-LOC\n")
    (tmp_path / "b.txt").write_text("Ann\tB-PER\nLee\tI-PER\nleft\tI-PER\nOslo\tB-LOC\n")
    done = cli("eval", "a.txt", "--predicted", "b.txt", "--json")
    assert done.stderr == ""  # never using O is no sign of another tagset
    result = json.loads(done.stdout)
    assert (result["accuracy"], result["sentence_accuracy"]) == (3 / 4, 1 / 2)
    assert result["kappa"] == pytest.approx((3 / 4 - 4 / 16) / (1 - 4 / 16))
    assert result["spans"]["overall"]["f1"] == 1 / 2
    assert result["known_accuracy"] is result["baseline"] is None


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("we\tP\nran\tV\n\nawry\tR\n", "b.txt, line 4: found 'awry' where a.txt, line 2 has 'far'"),
        ("we\tP\nran\tV\n", "b.txt, line 2: the file ends where a.txt, line 2 has 'far'"),
        ("we\tP\nran\tV\nfar\tR\noff\tR\n", "b.txt, line 4: 'off' comes after the last"),
        ("", "b.txt: found no tagged words"),
    ],
)
def test_the_first_token_that_differs_is_named(cli, tmp_path, other, message):
    (tmp_path / "a.txt").write_text("we/P ran/V\nfar/R\n")
    (tmp_path / "b.txt").write_text(other)
    done = cli("eval", "a.txt", "--predicted", "b.txt")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert message in done.stderr


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ([GOLD, "--column", "upos"], ["--column xpos", "-m en-upos", "--map-tags penn-upos"]),
        (["penn.txt", "-m", "en-upos"], ["-m en-penn", "--map-tags penn-upos"]),
        (["brown.txt"], ["-m en-upos --map-tags brown-upos"]),
    ],
)
def test_a_foreign_tagset_gets_advice_that_works(cli, tmp_path, arguments, advice):
    (tmp_path / "penn.txt").write_text("The/DT dog/NN wants/VBZ the/DT food/NN\n")
    (tmp_path / "brown.txt").write_text("The/at dog/nn-hl wants/vbz the/at food/nn\n")
    done = cli("eval", *arguments)
    assert (done.returncode, done.stdout) == (1, "")
    assert "barely overlap" in done.stderr
    assert done.stderr.endswith(f"Use {' or '.join(advice)}.\n")
    for step in advice:
        assert json.loads(cli("eval", *arguments, *step.split(), "--json").stdout)["accuracy"] > 0.8


def test_a_small_model_of_the_right_tagset_is_still_scored(cli, tmp_path):
    hmmtag.train([[("the", "DET")]], "unigram").save(tmp_path / "small.hmmtag")
    done = cli("eval", GOLD, "-m", "small.hmmtag")
    assert done.returncode == 0
    assert "warning" in done.stderr
    assert "the tagsets differ" in done.stderr


def test_mapping_renames_both_sides_and_what_counts_as_ambiguous(cli, tmp_path):
    training = [[("sheep", "NN"), ("sheep", "NN"), ("sheep", "NNS")]]
    hmmtag.train(training, "unigram").save(tmp_path / "m.hmmtag")
    (tmp_path / "map.txt").write_text("NN N\nNNS N\n")
    arguments = ["-m", "m.hmmtag", "--map-tags", "map.txt", "--json"]
    done = cli("eval", *arguments, stdin="sheep/NNS sheep/NN sheep/NNS\n")
    result = json.loads(done.stdout)
    assert result["confusion_matrix"] == {"N": {"N": 3}}
    assert (result["ambiguous_tokens"], result["baseline"]["accuracy"], done.stderr) == (0, 1, "")


@pytest.mark.parametrize(
    "arguments",
    [["--html", "a.txt"], ["--predicted", "a.txt", "--raw"], ["--predicted", "a.txt", "-m", "x"]],
)
def test_bad_usage_leaves_the_input_alone(cli, tmp_path, arguments):
    (tmp_path / "a.txt").write_text("the/DT dog/NN\n")
    assert cli("eval", "a.txt", *arguments).returncode == 2
    assert (tmp_path / "a.txt").read_text() == "the/DT dog/NN\n"


def drawn_matrix(cli, tmp_path, pairs):
    """The tags, {(gold, predicted): count} and all the text of `--svg`, for pairs of tags."""
    for side, name in enumerate(("gold.tsv", "other.tsv")):
        (tmp_path / name).write_text("".join(f"word\t{pair[side]}\n" for pair in pairs))
    assert cli("eval", "gold.tsv", "--predicted", "other.tsv", "--svg", "c.svg").returncode == 0
    drawing = ElementTree.parse(tmp_path / "c.svg").getroot()
    tags = [each.text for each in drawing.findall("{*}text[@class='gold']")]
    cells = [each.findtext("{*}text", "0") for each in drawing.findall("{*}g")]
    counts = Counter(dict(zip(product(tags, tags), map(int, cells), strict=True)))
    return tags, +counts, "".join(drawing.itertext())


def test_the_drawing_has_gold_rows_and_predicted_columns(cli, tmp_path):
    pairs = [("N", "N")] * 5 + [("N", "V")] * 3 + [("V", "N"), ("V", "V"), ("D", "D")]
    _, counts, text = drawn_matrix(cli, tmp_path, pairs)
    assert counts == Counter(pairs)
    assert "63.64% of 11 tokens" in text


def test_the_drawing_keeps_the_commonest_errors_of_a_large_tagset(cli, tmp_path):
    pairs = [(f"t{at}", f"t{at ^ 1}") for at in range(30) for _ in range(at + 1)]
    _, counts, text = drawn_matrix(cli, tmp_path, pairs)
    assert counts == dict(Counter(pairs).most_common(10))
    assert "These 10 of the 30 tags hold 255 of the 465 errors." in text


@pytest.mark.parametrize("size", [1, 30])
def test_the_drawing_without_errors(cli, tmp_path, size):
    tags, counts, text = drawn_matrix(cli, tmp_path, [(f"t{at}",) * 2 for at in range(size)])
    assert counts == {(tag, tag): 1 for tag in tags}
    assert (len(tags), "100.00%" in text) == (min(size, 10), True)
