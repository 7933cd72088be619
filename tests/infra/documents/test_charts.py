import datetime as dt
import json
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import pytest

from longcurve.core.exhibits import Chart, Line, Mark
from longcurve.infra.documents.charts import chart_svg, panels_svg
from longcurve.infra.documents.fonts import text_width


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")]


def chart(*lines, marks=(), title="Rates"):
    return Chart(title, "Maturity", "Per cent", lines, marks)


SPOT = Line("Spot", [1, 2, 3], [2.0, 2.5, 2.7])


def test_users_text_stays_text():
    hostile = r"_$\frac{$ <script>&"
    svg = chart_svg(chart(Line(hostile, [hostile], [1], "bars"), marks=[Mark(hostile, y=2)], title=hostile))
    assert texts(svg).count(hostile) == 2  # the title and the legend; the other two are wrapped
    assert "<script" not in svg
    assert "a b 円" in texts(chart_svg(chart(SPOT, title="a\x00b 円")))


@pytest.mark.parametrize("style", ["solid", "dashed", "steps", "points", "bars"])
@pytest.mark.parametrize(
    ("x", "tick"),
    [([2019, 2020], "2020"), ([dt.date(2010, 6, 30), dt.date(2016, 6, 30)], "2014"), (["EUR", "GBP"], "GBP")],
)
def test_every_style_draws_on_every_kind_of_axis(style, x, tick):
    assert tick in texts(chart_svg(chart(Line("Line", x, [1.0, -2.0], style))))


def test_a_mark_outside_the_data_is_brought_into_view():
    assert {"UFR", "10"} <= set(texts(chart_svg(chart(SPOT, marks=[Mark("UFR", y=10)]))))


def test_a_dashed_twin_shares_its_lines_colour():
    def has_second_colour(label):
        return "#c8702a" in chart_svg(chart(SPOT, Line(label, [1, 2], [1, 2], "dashed")))

    assert not has_second_colour("Spot, May 2026")
    assert has_second_colour("Forward")


def test_threads_and_the_users_settings_change_nothing():
    alone = chart_svg(chart(SPOT))
    with matplotlib.rc_context({"axes.facecolor": "red"}), ThreadPoolExecutor(4) as pool:
        assert set(pool.map(chart_svg, [chart(SPOT)] * 4)) == {alone}


def test_panels_have_a_title_each_and_one_legend():
    shown = texts(panels_svg([chart(SPOT, title=name) for name in "ABCDE"], "All"))
    assert set("ABCDE") <= set(shown)
    assert shown.count("Spot") == 1


def drawn_at(svg):
    """Each y tick's value and height, from the grid's labels."""
    labels = [
        node for node in ElementTree.fromstring(svg).findall(".//{*}text") if node.get("text-anchor") == "end"
    ]
    return {float(node.text.replace("−", "-")): float(node.get("y")) - 0.35 * 8 for node in labels}


def test_a_value_is_drawn_at_its_tick_and_told_to_the_page():
    svg = chart_svg(chart(Line("Spot", [1, 2, 3, 4], [-1.0, 3.0, float("nan"), 2.0])), interactive=True)
    [line] = json.loads(ElementTree.fromstring(svg).get("data-plot"))["lines"]
    assert [point[2:] for point in line["points"]] == [["1", "−1"], ["2", "3"], ["4", "2"]]
    assert [point[1] for point in line["points"]] == pytest.approx(
        [drawn_at(svg)[y] for y in (-1, 3, 2)], abs=0.1
    )
    [path] = [
        node.get("d")
        for node in ElementTree.fromstring(svg).findall(".//{*}path")
        if node.get("stroke") == line["colour"]
    ][:1]
    assert path.count("M") == 2  # the gap
    corners = [float(word) for word in path.split() if word not in "ML"]
    assert corners == pytest.approx([each for point in line["points"] for each in point[:2]], abs=0.1)


def test_a_scale_has_three_ticks_and_bars_stand_on_the_axis():
    assert len(drawn_at(chart_svg(chart(Line("Line", [1, 2], [1.65, 2.88])), height_inches=2.15))) > 2
    svg = chart_svg(chart(Line("Bars", ["EUR"], [6.0], "bars")), interactive=True)
    bottom = json.loads(ElementTree.fromstring(svg).get("data-plot"))["box"][3]
    assert drawn_at(svg)[0] == pytest.approx(bottom, abs=0.1)


def test_stacked_bars_pile_up_on_either_side_of_zero():
    bars = [Line(str(y), ["EUR"], [y], "bars") for y in (6, 4, -3, -2)]
    assert {-5, 10} <= set(drawn_at(chart_svg(chart(*bars), stacked=True)))
    assert 10 not in drawn_at(chart_svg(chart(*bars)))


@pytest.mark.parametrize("y", [[], [0.0, 0.0], [3.3, 3.3], [3.3, 3.3 + 1e-15], [1e-9, 2e-9], [-1e9, 1e9]])
def test_any_range_has_a_scale(y):
    svg = chart_svg(chart(Line("Line", [1, 2][: len(y)], y)))
    assert len(drawn_at(svg)) > 1
    assert "nan" not in svg


def test_a_value_between_gaps_is_a_dot():
    svg = chart_svg(chart(Line("VA", [1, 2, 3, 4], [14.0, float("nan"), 8.0, 9.0])))
    [dot] = ElementTree.fromstring(svg).findall(".//{*}circle")
    assert float(dot.get("cy")) == pytest.approx(drawn_at(svg)[14], abs=0.1)


def test_a_date_is_marked():
    days = [dt.date(2026, 1, 31), dt.date(2026, 6, 30)]
    shown = texts(chart_svg(chart(Line("Line", days, [1, 2]), marks=[Mark("Corrected", x=days[1])])))
    assert {"Corrected", "Mar 2026"} <= set(shown)


def test_labels_are_measured_in_the_font_that_sets_them():
    assert text_width("Spot", 1000) == pytest.approx(534 + 555 + 542 + 338, abs=1)


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        (["2021-12-31"], ["31 Dec 2021"]),
        (["2026-05-31", "2026-06-30"], ["31 May 2026", "30 Jun 2026"]),
        (
            ["2026-06-01", "2026-06-02", "2026-06-03", "2026-06-30"],
            ["1 Jun 2026", "13 Jun 2026", "25 Jun 2026"],
        ),
    ],
)
def test_dates_on_a_phone_stand_apart(days, expected):
    line = Line("Line", list(map(dt.date.fromisoformat, days)), range(len(days)))
    assert [text for text in texts(chart_svg(chart(line), width_inches=3.6)) if " 202" in text] == expected
