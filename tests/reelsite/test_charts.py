from xml.etree import ElementTree

import pytest

from reelsite.charts import Chart, Series


def drawn(*series, title="Waste"):
    labels = [f"W{number}" for number in range(len(series[0].values))]
    return ElementTree.fromstring(Chart(title, labels, series, "A summary.").svg())


def lines(svg):
    """Those of the plot, not of the key."""
    return [path for path in svg.findall("{*}path[@stroke-dasharray]") if "h" not in path.get("d")]


def test_points_are_to_scale_and_a_missing_value_breaks_the_line():
    svg = drawn(Series("A", [0, 100, None, 50, 50]))
    assert [path.get("d") for path in lines(svg)] == ["M70.0 240.0L181.2 58.0", "M403.8 149.0L515.0 149.0"]


def test_lines_differ_by_more_than_colour():
    svg = drawn(*(Series(name, [1, 2]) for name in "ABC"))
    assert len({path.get("stroke-dasharray") for path in lines(svg)}) == 3


@pytest.mark.parametrize(("largest", "top"), [(0, "1"), (3, "3"), (87.5, "100"), (2_300_000, "2.5M")])
def test_the_axis_ends_on_a_round_number(largest, top):
    assert drawn(Series("A", [largest])).findall("{*}text[@text-anchor='end']")[-1].text == top


def test_markup_stays_text():
    assert drawn(Series("<b>", [1]), Series("&", [2]), title="<script>").find("{*}title").text == "<script>"
