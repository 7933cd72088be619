"""A rules.toml stands alone, and gives the rules that it was written from."""

import datetime as dt
from decimal import Decimal

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import MacroValue
from longcurve.core.months import Month
from longcurve.core.review.build import build_month
from longcurve.core.review.findings import Severity
from longcurve.core.review.rule_changes.book_changes import book_changes
from longcurve.core.series.book_toml import book_toml, month_toml, read_book_toml
from longcurve.core.series.figures import curves_csv
from longcurve.core.ufr.standing import standing_row
from longcurve.infra.rule_books import load_file, load_series, load_upload
from support import SAMPLE, run
from support.dossiers import EIOPA, book, built, read_rows

JUNE = Month(2026, 6)
BUILT_IN = ["bund", "committee", "corporate", "dnb", "eiopa", "ltr", "pra"]
OWN = {
    "a scaled curve alone": 'extends = "eiopa"\nonly = ["CNY", "NOK"]',
    "a late start": 'extends = "eiopa"\nrules.from = "2025-06"\ncurves.COP.until = "2025-08"',
    "settings taken away": """extends = "eiopa"
        only = ["EUR", "SEK"]
        title = "Quotes \\" and \\u007f, \\n é"
        lead = "SEK"
        calendar = "US"
        closing_days = [2026-07-03]
        [[curves.EUR.changes]]
        from = "2026-03"
        reference = "A notice"
        ufr = { rule = "components", parts_pct = { "real rate" = 1.2, inflation = 2 } }
        shocks = false
        [[curves.EUR.changes]]
        from = "2026-05"
        ufr = { rule = "fixed", ufr_pct = "3.10" }
        """,
    "another fit": """extends = "corporate"
        [[rules.changes]]
        from = "2020-01"
        canadian-ufr.fit = "nelson-siegel"
        [[rules.changes]]
        from = "2021-01"
        canadian-ufr = { fit = "exponential-spline", terms = 3 }
        """,
}


@pytest.mark.parametrize("name", [*BUILT_IN, *OWN])
def test_a_whole_book_gives_the_same_rules_in_every_period(own, tmp_path, name):
    original = book(own(OWN[name]) if name in OWN else name)
    text = book_toml(original)
    again = load_file(own(text, "Any Name (1).toml"), tmp_path)
    assert "extends" not in text
    for month in filter(original.curves_in, [*original.change_months(), Month(2040, 1)]):
        assert again.rules_for(month).model_dump_json() == original.rules_for(month).model_dump_json(), month
    assert again.insurer_va == original.insurer_va
    assert book_changes(original, again) == []
    assert book_toml(again) == text


@pytest.mark.parametrize("name", [*BUILT_IN, *OWN])
def test_a_months_rules_come_back_equal(own, name):
    original = book(own(OWN[name]) if name in OWN else name)
    for month in filter(original.curves_in, [Month(2021, 7), JUNE, Month(2027, 1)]):
        rules = original.rules_for(month)
        again = read_book_toml(month_toml(rules))
        assert again.rules_for(month) == rules
        assert again.coverage() == f"{month} to {month}"


def test_every_default_is_spelled_out():
    for text in (book_toml(book("eiopa")), month_toml(book("eiopa").rules_for(JUNE))):
        for setting in ("limits.kink_bp = 25", "cra.lowest_bp = 10", "real_rate.data_from_year = 1961"):
            assert setting in text
        assert 'calendar = "TARGET"' in text
        assert 'source = "eiopa"' in text


def test_a_month_keeps_the_former_calendar_that_it_was_drafted_with(own):
    rules = book(own('extends = "eiopa"\ncalendar = "US"')).rules_for(JUNE, "EUR")
    former = rules.model_copy(update={"cra_calendar": None})
    assert read_book_toml(month_toml(former)).rules_for(JUNE).fixings_calendar == "US-government"


def test_the_file_and_the_quotes_give_every_figure_in_an_empty_home(own, tmp_path):
    own('extends = "eiopa"\nonly = ["CNY"]', "renminbi.toml")
    (tmp_path / "vas.csv").write_text("date,currency,cra_bp,va_bp\n2026-06-30,CNY,,3\n")
    files = [EIOPA[0], tmp_path / "vas.csv"]
    month = built(tmp_path / "renminbi.toml", "2026-06", read_rows(*files))
    (tmp_path / "renminbi.toml").unlink()
    path = own(month_toml(month.rules, month.ufrs), "download")
    assert run("curve", *files, "--series", path).stdout == curves_csv(month.points).decode()


@pytest.mark.parametrize("case", ["from GDP", "derived for 2027", "held against revised data"])
def test_a_ufr_that_no_book_states_is_written_in(case):
    macro = read_rows(SAMPLE / "macro.csv")
    if case == "from GDP":
        rules, rows = book("ltr").rules_for(Month(2025, 9)), read_rows(SAMPLE / "treasury-quotes.csv")
    else:
        rules = book("eiopa").rules_for(Month(2027, 1), "EUR")
        june = [row for row in read_rows(*EIOPA[:2]) if row.date.month == 6]
        rows = [row._replace(date=dt.date(2027, 1, 29)) for row in june if row.currency == "EUR"]
        macro.append(MacroValue(2027, "all", "expected_real_rate_pct", Decimal("1.10")))
        if case == "held against revised data":
            macro.append(standing_row("EUR", 2027, Decimal("3.3")))
    month = build_month(rules, MarketData(rows + macro))
    again = read_book_toml(month_toml(rules, month.ufrs)).rules_for(rules.month)
    for data in (rows, rows + [row for row in macro if not row.indicator.startswith("published")]):
        rebuilt = build_month(again, MarketData(data))
        assert rebuilt.points == month.points != []
        assert [each for each in rebuilt.findings if each.severity is Severity.BLOCKING] == []


def test_a_book_extends_an_edition_even_if_the_file_is_broken(own, tmp_path):
    edition = read_book_toml(book_toml(book(own('extends = "dnb"\nrules.decimals = 4', "parent.toml"))))
    (tmp_path / "series").mkdir()
    own("broken [", "series/parent.toml")
    own('extends = "parent"\nrules.maturities = 60', "series/child.toml")
    rule = load_series("child", tmp_path, {"parent": edition}).rules_for(JUNE).curves["EUR"]
    assert (rule.decimals, rule.maturities) == (4, 60)
    with pytest.raises(Refusal, match="not valid TOML"):
        load_series("child", tmp_path)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("tenors = [", r"draft.txt is not valid TOML: .*line 6"),
        ('tenor = "1-10"', "Did you mean 'tenors'.*\n  See line 5 of draft.txt"),
        ('tenors = "10-1"', "(?s)the rule for CZK in 2026-10.*See line 5"),
        ('method = "smith-wilsen"', "See line 5"),
        ("smith-wilson.alpha = -1", "See line 5"),
        ('until = "2026-13"', "See line 5"),
    ],
)
def test_an_upload_is_refused_with_its_line(tmp_path, fault, message):
    text = 'extends = "eiopa"\ncurves.EUR.tenors = "1-20"\n[[curves.CZK.changes]]\n'
    text += f'from = "2026-10"\n{fault}\ndecimals = 5\n'
    with pytest.raises(Refusal, match=message):
        load_upload("eiopa", "draft.txt", text.encode(), tmp_path)


def test_an_edited_edition_can_be_uploaded_but_not_as_another_series(tmp_path):
    content = book_toml(book("pra")).replace("decimals = 5", "decimals = 4", 1).encode()
    [change] = book_changes(book("pra"), load_upload("pra", "rules.toml", content, tmp_path))
    assert str(change) == "GBP, from 2021-07: the decimals published from 5 to 4."
    with pytest.raises(Refusal, match="cannot be 'pra'"):
        load_upload("dnb", "rules.toml", content, tmp_path)
