"""Lists of bonds as debt offices and vendors give them."""

import datetime as dt

import pytest

from longcurve.core.market.bonds import bond_yield
from support import reference, rows_of, run
from support.saving import CASES, read, refusal

TREASURIES = {"date": "2026-06-30", "currency": "USD", "frequency": "2"}
TWO = "isin,coupon_pct,maturity,yield_pct,{}\nA,4.25,2032-06-07,4.1,{}\nB,1.25,2032-11-22,1.1,{}"


def bonds(text, **options):
    return read(text, **{**TREASURIES, **options})


def spot_rate(name, years, **options):
    given = [word for pair in {**TREASURIES, **options}.items() for word in ("--as", "=".join(pair))]
    result = run("curve", CASES / name, "--method", "nelson-siegel", *given)
    return float(rows_of(result.stdout)[years - 1]["spot_rate"]), result.stderr


def test_linkers_are_left_out_and_counted():
    rate, said = spot_rate("bonds-with-linkers.csv", 5)
    assert rate == pytest.approx(0.042, abs=0.0003)
    assert "1 index-linked bond" in said


def test_the_yields_show_that_prices_are_in_32nds():
    rate, said = spot_rate("bonds-in-32nds.csv", 1, date="2021-10-06")
    assert rate == pytest.approx(0.001, abs=0.0002)
    assert "are in 32nds" in said
    content = (CASES / "bonds-in-32nds.csv").read_bytes()
    assert bonds(content, date="2021-10-06").rows[2].clean_price == 101 + 21.75 / 32
    assert "Price and yield disagree" in bonds(content, date="2021-10-06", prices="decimal").warnings[0]
    assert "as if they were 32nds" in bonds(content, date="2021-10-06", ignore="yield_pct").warnings[0]
    assert (
        bonds(content, date="2021-10-06", ignore="yield_pct", prices="32nds").rows[2].clean_price
        == 101 + 21.75 / 32
    )


@pytest.mark.parametrize(
    ("text", "ticks"),
    [("99-21", 21), ("99-21+", 21.5), ("99-216", 21.75), ("99'21", 21), ("99-21 1/4", 21.25)],
)
def test_prices_written_in_32nds(text, ticks):
    assert (
        bonds(f"id,coupon_pct,maturity,clean_price\nA,4,2030-01-15,{text}").rows[0].clean_price
        == 99 + ticks / 32
    )


def test_a_type_column_and_a_bill():
    typed = bonds((CASES / "bonds-with-type.csv").read_bytes())
    assert (typed.kind, [row.clean_price for row in typed.rows], typed.warnings) == (
        "bonds",
        [100.2, 99.1],
        (),
    )
    billed = read((CASES / "bonds-with-bill.csv").read_bytes(), date="2026-06-30", currency="USD")
    assert [(row.coupon_pct, row.clean_price) for row in billed.rows] == [(0, 97.2), (4.25, 100.2)]


def test_sectors_and_ratings_are_no_types_of_bond():
    for column in (("category", "Financial", "Utilities"), ("class", "AAA", "A")):
        assert len(bonds(TWO.format(*column)).rows) == 2
    assert "may be index-linked" in refusal(TWO.format("category", "Treasury", "Series I"), **TREASURIES)


def test_only_a_bill_or_a_strip_may_lack_its_coupon():
    text = "type,id,coupon_pct,maturity,clean_price\n{},A,,2036-06-30,60"
    assert bonds(text.format("STRIPS")).rows[0].coupon_pct == 0
    assert "row 2, column coupon_pct: is empty" in refusal(text.format("Bond"), **TREASURIES)
    lost = "id,coupon_pct,maturity,frequency,clean_price\nA,,2026-12-31,2,99\nB,4,2030-12-31,,99"
    assert "has 2 problems" in refusal(lost, **TREASURIES)


@pytest.mark.parametrize(
    "column",
    [
        ("Type", "Conventional", "Index-linked"),
        ("Security type", "MARKET BASED NOTE", "MARKET BASED FRN"),
        ("Name", "Real Estate Corp 4%", "OAT€i 0.1% 2036"),
        ("Description", "T 4 1/4 06/07/32", "TII 1 1/4 11/22/32"),
        ("Class", "Non-index-linked", "Inflation Linked"),
        ("issuer", "UST", "US TIPS"),
        ("index_linked", "FALSE", "TRUE"),
        ("IsTips", "0", "1"),
        ("Inflation index", "", "HICPxT"),
        ("Index ratio", "1", "1.31"),
        ("Real yield", "", "1.1"),
    ],
    ids=lambda column: column[0],
)
def test_marks_of_what_is_not_fixed(column):
    file = bonds(TWO.format(*column))
    assert [row.id for row in file.rows] == ["A"]
    assert file.notes[0].startswith(f"Left out, by the column {column[0]!r}: 1 ")


@pytest.mark.parametrize(
    "column", [("CUSIP no", "91282CCT6", "9128TII51"), ("Real yield", "1.2", "1.3"), ("Country", "US", "IL")]
)
def test_what_is_no_mark(column):
    file = bonds(TWO.format(*column))
    assert (len(file.rows), file.notes) == (2, (f"Columns not read: {column[0]!r}.",))


def test_a_type_that_is_not_known_is_refused():
    text = TWO.format("Type", "Note", "XL")
    assert "may be index-linked or floating: 'XL'" in refusal(text, **TREASURIES)
    assert len(bonds(text, ignore="Type").rows) == 2
    assert "no bond with fixed nominal payments" in refusal(TWO.format("Type", "TIPS", "TIPS"), **TREASURIES)


def test_a_yield_checks_its_price_and_tells_whether_it_is_clean():
    text = "id,coupon_pct,maturity,{},yield_pct\nA,4.25,2032-03-07,102.1,4.1\nB,4,2032-11-22,100.42,4.0"
    file = bonds(text.format("price"))
    assert ([row.dirty_price for row in file.rows], file.warnings) == ([102.1, 100.42], ())
    assert "in clean_price: A on 2026-06-30 has 102.1" in bonds(text.format("clean_price")).warnings[0]
    assert "disagree for 1 of 2 bonds" in bonds(text.format("dirty_price").replace("4.0", "4.07")).warnings[0]


@pytest.mark.parametrize("headings", ["clean_price,Asked yield (%)", "PX_LAST,YTM (%)"])
def test_a_price_and_a_yield_are_held_together_under_other_headings(headings):
    [warning] = bonds(f"id,coupon_pct,maturity,{headings}\nA,4,2032-06-30,95,4").warnings
    assert "has 95, but 4% gives 100.0" in warning


def test_a_dirty_price_that_fits_neither_the_clean_one_nor_the_yield_is_left_out():
    file = bonds("id,coupon_pct,maturity,clean_price,dirty_price,yield_pct\nA,4,2032-09-30,100,100.3,4")
    assert (file.rows[0][6:8], file.warnings) == ((None, 100), ())


def test_real_prices_agree_with_their_own_yields():
    rows = read(reference("bonds/treasury-bonds.csv").read_bytes()).rows
    rows = [row for row in rows[::7] if row.maturity > row.date + dt.timedelta(30)]
    lines = [",".join(map(str, (*row[:8], round(100 * bond_yield(row), 3)))) for row in rows]
    header = "date,currency,id,coupon_pct,maturity,frequency,dirty_price,clean_price,yield_pct\n"
    file = read(header + "\n".join(lines))
    assert len(file.rows) > 30
    assert (file.notes, file.warnings) == ((), ())
