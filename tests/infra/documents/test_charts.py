import datetime as dt
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import pytest

from longcurve.core.exhibits import Chart, Line, Mark
from longcurve.infra.documents.charts import chart_svg, panels_svg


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


def test_labels_are_measured_in_the_font_that_sets_them():
    from matplotlib.font_manager import FontProperties, findfont

    from longcurve.infra.documents.fonts import SANS

    for weight, cut in (("normal", "Regular"), ("bold", "Bold")):
        found = findfont(FontProperties(family=SANS, weight=weight), fallback_to_default=False)
        assert found.endswith(f"LiberationSans-{cut}.ttf")
