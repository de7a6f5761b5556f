"""The terminal helpers, the templates' escaping and the line plot."""

import math
from xml.etree import ElementTree

import pytest
from browser import label_faults, open_page  # noqa: F401
from hypothesis import given
from hypothesis import strategies as st

from hmmtag.report.formatting import Table
from hmmtag.report.svg import line_plot
from hmmtag.report.terminal import show

SVG = "{http://www.w3.org/2000/svg}"


def test_markup_and_control_characters_stay_text_in_the_terminal(capsys):
    show(["[bold]a :smile:", Table(["[/]", "N"], [["\x1b[2J\u202e\n", "1"]], "<>", "[red]")])
    assert capsys.readouterr().out.splitlines() == [
        "[bold]a :smile:",
        "",
        "[red]",
        "[/]              N",
        "-" * 18,
        r"\x1b[2J\u202e\n  1",
    ]


def test_a_wide_table_is_folded_and_loses_nothing(capsys):
    show([Table(["A", "B"], [["x" * 200, "12345"]], "<>")])
    output = capsys.readouterr().out
    assert max(map(len, output.splitlines())) <= 80
    assert output.count("x") == 200
    assert "12345" in output


def test_points_are_drawn_in_proportion():
    drawing = ElementTree.fromstring(
        line_plot({"a": [(1, 0), (10, 1), (100, 4)]}, "", "", "", log_x=True)
    )
    points = drawing.find(f".//{SVG}polyline").get("points").split()
    (x0, y0), (x1, y1), (x2, y2) = [map(float, point.split(",")) for point in points]
    assert x1 - x0 == pytest.approx(x2 - x1, abs=0.2)
    assert y0 - y2 == pytest.approx(4 * (y0 - y1), abs=0.5)
    assert x0 < x1
    assert y0 > y1


numbers = st.floats(-1e12, 1e12) | st.sampled_from([math.nan, -math.inf])


@given(
    st.dictionaries(st.text(), st.lists(st.tuples(st.integers(0, 10**9), numbers), max_size=4)),
    st.text(),
    st.booleans(),
)
def test_any_names_and_numbers_give_well_formed_svg(series, title, log_x):
    drawing = ElementTree.fromstring(line_plot(series, title, title, title, log_x=log_x))
    assert len(drawing.findall(f".//{SVG}polyline")) == len(series)


def test_labels_neither_overlap_nor_leave_the_drawing(open_page, tmp_path):  # noqa: F811
    names = ["<script>alert(1)</script>", '"&', "שלום", "W" * 60, *"abcdefghijklmnop"]
    series = {name: [(3, -1234567.8), (40_000_000, index)] for index, name in enumerate(names)}
    path = tmp_path / "plot.svg"
    path.write_text(line_plot(series, "A title " * 20, "Tokens", "Score", log_x=True), "utf-8")
    page = open_page(path)
    assert label_faults(page) == page.problems == []
    assert page.locator(".series text").first.text_content() == names[0]


def test_no_two_curves_share_a_colour():
    drawing = ElementTree.fromstring(line_plot({str(n): [(0, n)] for n in range(20)}, "", "", ""))
    assert len({line.get("stroke") for line in drawing.findall(f".//{SVG}polyline")}) == 20
