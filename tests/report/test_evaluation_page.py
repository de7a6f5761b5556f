"""The page of `hmmtag eval --html`, in a browser."""

import random

import pytest
from browser import label_faults, open_page, scrolls_sideways  # noqa: F401

import hmmtag
from hmmtag.evaluation.metrics import Evaluation
from hmmtag.report.evaluation import evaluation_page

AWKWARD = ["<script>alert(1)</script>", "\"'&amp;", "שלום", "</template>", "Case=Nom|" * 9]
# Cells whose content spills out of them, and tables other than the map that need scrolling.
SPILLS = """() => [...document.querySelectorAll("th, td, .scroll:not(.map), dialog")]
  .filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.textContent)"""


@pytest.fixture
def page_of(open_page, tmp_path):  # noqa: F811
    def show(result, width=1200):
        path = tmp_path / "page.html"
        path.write_text(evaluation_page(result, None, AWKWARD[0], AWKWARD[1]), "utf-8")
        return open_page(path, width)

    return show


def noisy_result(size):
    chance = random.Random(size)
    tags = [*AWKWARD, *(f"T{number}" for number in range(size))][:size]
    gold = [[(chance.choice(AWKWARD), tag), (tag, chance.choice(tags))] for tag in tags * 4]
    return hmmtag.evaluate(hmmtag.train(gold[: 2 * size], "tnt"), gold)


@pytest.mark.parametrize(("size", "width"), [(3, 400), (50, 1200), (450, 400)])
def test_nothing_overlaps_is_cut_off_or_runs(page_of, size, width):
    result = noisy_result(size)
    page = page_of(result, width)
    assert page.locator("#map tbody tr").count() == min(size, 50)
    assert page.locator(".sortable tbody th").all_text_contents() == sorted(
        result.by_tag, key=lambda tag: -result.by_tag[tag].gold
    )
    assert page.locator("svg").count() == 2
    page.locator("#commonest button").first.click()
    assert page.locator("dialog mark").first.text_content() in result.confusions[0].words
    assert page.evaluate(SPILLS) == label_faults(page) == page.problems == []
    assert not scrolls_sideways(page)
    assert page.locator("script").count() == 1


@pytest.fixture
def small_result():
    words = [["we", AWKWARD[3], "home"], ["a", "b", "c", "d"]]
    return Evaluation(words, [[*"ABC"], [*"BCAD"]], [[*"AAC"], [*"ABCA"]])


def test_the_keyboard_reaches_every_cell_and_its_mistakes(page_of, small_result):
    page = page_of(small_result)

    def focused():
        return page.evaluate("document.activeElement.getAttribute('aria-label')")

    page.get_by_label("Counts").focus()
    page.keyboard.press("Tab")
    for back, forth in (("ArrowUp", "ArrowDown"), ("ArrowLeft", "ArrowRight")):
        reached = set()
        for key in [back] * 4 + [forth] * 4:
            page.keyboard.press(key)
            reached.add(focused())
        assert len(reached) == len(small_result.confusions) == 4
    page.get_by_title("B taken for A: 2 errors").focus()
    page.keyboard.press("Enter")
    assert page.locator("dialog li p").all_text_contents() == ["we </template> home", "a b c d"]
    assert page.locator("dialog mark").all_text_contents() == ["</template>", "a"]
    page.keyboard.press("Escape")
    assert not page.locator("dialog").is_visible()
    assert focused() == "B taken for A: 2 errors"


def test_errors_come_first_and_the_matrix_can_show_their_shares(page_of, small_result):
    page = page_of(small_result)
    assert page.locator("h2").first.text_content() == "Commonest errors"
    page.get_by_label("Shares of all errors").check()
    assert sorted(page.locator("#map button").all_text_contents()) == [*["20.0%"] * 3, "40.0%"]
    page.get_by_label("Counts").check()
    assert sorted(page.locator("#map button").all_text_contents()) == [*"1112"]


def test_the_table_sorts_with_empty_classes_last(page_of, small_result):
    page = page_of(small_result)
    for expected in ("BACD", "CABD"):
        page.get_by_role("button", name="Precision").press("Enter")
        assert "".join(page.locator(".sortable tbody th").all_text_contents()) == expected


def test_a_page_without_errors(page_of):
    page = page_of(Evaluation([["Ann"]], [["B-PER"]], [["B-PER"]]))
    assert "There are no errors." in page.inner_text("main")
    assert "All types" in page.inner_text("main")
    assert page.problems == []
