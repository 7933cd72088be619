"""The inputs of the fundamental spreads, as people save them and as EIOPA publishes them."""

import datetime as dt

import pytest

from longcurve.core.market.rows import DefaultProbability, LongTermSpread, Transition
from longcurve.infra.readers import read_paths
from support import SAMPLE, reference
from support.dossiers import read_rows
from support.saving import JUNE, read, refusal

STATES = "date,sector,cqs,to_0_pct,to_1_pct,to_2_pct,to_3_pct,to_4_pct,to_5_pct,to_6_pct,to_default_pct\n"
ITALY = [LongTermSpread(JUNE, "IT", "government", None, years, pct) for years, pct in ((1, 0.3), (2, 0.45))]
BANKS = [DefaultProbability(JUNE, "financial", 3, years, own) for years, own in ((1, 0.0014), (2, 0.003))]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("date,area,sector,cqs,1,2\n2026-06-30,IT,government,,0.3,0.45\n", ITALY),
        ("Date;Area;Sector;1Y;2Y\n30.06.2026;it;Government;0,3;0,45\n", ITALY),
        ("date,area,sector,cqs,maturity,spread_bp\n2026-06-30,IT,government,,1,30\n", ITALY[:1]),
        ("date,area,sector,cqs,maturity,value\n2026-06-30,IT,government,,2,0.45\n", ITALY[1:]),
        ("date,area,sector,cqs,1\n2026-06-30,UK,government,,0.3\n", [ITALY[0]._replace(area="GB")]),
        ("date,sector,cqs,1,2\n2026-06-30,financial,3,0.0014,0.003\n", BANKS),
        ("date,sector,cqs,1,2\n2026-06-30,Financials,3,0.14%,0.3%\n", BANKS),
        ("date,sector,cqs,maturity,probability\n2026-06-30,financial,3,1,0.0014\n", BANKS[:1]),
        (
            STATES + "2026-06-30,Non-financial,6,0,0,0.05,0.05,0.29,18.34,48.42,32.87\n",
            [Transition(JUNE, "non-financial", 6, 0, 0, 0.05, 0.05, 0.29, 18.34, 48.42, 32.87)],
        ),
    ],
)
def test_each_form_is_read(text, rows):
    file = read(text)
    assert (file.rows, file.warnings) == (rows, ())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,area,sector,cqs,1\n2026-06-30,EUR,financial,,1.2\n", "financial needs a cqs"),
        ("date,area,sector,cqs,1\n2026-06-30,IT,government,2,1.2\n", "government has no cqs"),
        ("date,area,sector,cqs,1\n2026-06-30,EUR,financial,7,1.2\n", "'7' is not one of 0, 1"),
        ("date,area,sector,cqs,1\n2026-06-30,SE,basic-rate,,1.2\n", "a currency's three letters"),
        ("date,area,sector,cqs,1\n2026-06-30,SEK,government,,1.2\n", "its country's two letters"),
        ("date,area,sector,cqs,1\n2026-06-30,EUR,financial,3,287\n", "mix-up of units"),
        ("date,area,sector,cqs,30,31\n2026-06-30,EUR,financial,3,2.1,2.2\n", "years from 1 to 30"),
        ("date,sector,cqs,1\n2026-06-30,financial,6,14.95\n", "outside 0 to 1"),
        (STATES + "2026-06-30,financial,6,0,0,0,0,0,0.2,0.5,0.3\n", "adds up to 1%"),
        ((SAMPLE / "eiopa-published-spreads.csv").read_text(), "already worked out"),
        (
            "date,area,sector,cqs,maturity,default_probability,default_bp,downgrade_bp,spread_bp\n"
            "2026-06-30,IT,government,,1,,,,5\n",
            "already worked out",
        ),
        (
            (SAMPLE / "eiopa-default-probabilities.csv").read_text().replace("0.00040523", "0.00050523"),
            "follow from no transition matrix",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_what_cannot_be_right_is_refused(text, cause):
    assert cause in str(refusal(text))


def test_spreads_as_decimals_are_doubted():
    [warning] = read("date,area,sector,cqs,1,2\n2026-06-30,EUR,financial,3,0.0287,0.0276\n").warnings
    assert "a hundred times too small" in warning


def test_quotes_with_a_sector_stay_quotes():
    assert (
        read(
            "date,currency,sector,maturity,rate_pct\n2026-06-30,EUR,government,10,2.5\n", instrument="zero"
        ).kind
        == "quotes"
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["20221231_PD_Cod", "20260630_PD_CoD"])
def test_eiopa_s_workbook_gives_the_inputs_as_it_is(name):
    files = read_paths([reference(f"eiopa/workbooks/EIOPA_RFR_{name}.xlsx")], {})
    assert [file.kind for file in files] == ["long_term_spreads", "default_probabilities"]
    for file in files:
        table = reference(f"eiopa/{file.kind.replace('_', '-')}.csv")
        expected = {
            row[:-1]: row[-1] for row in read_rows(table) if row.date == dt.date.fromisoformat(name[:8])
        }
        assert {row[:-1]: row[-1] for row in file.rows} == pytest.approx(expected, abs=1e-10)
        assert file.warnings == ()
