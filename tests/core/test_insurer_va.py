"""An insurer's own VA, on EIOPA's example and at each of the rule's limits."""

import pytest

import longcurve as lc
from longcurve.core.liabilities import curve_from_spot_rates
from support import rows_of, run

FLAT = curve_from_spot_rates([1, 60], [0.03, 0.03])


def falling(before, after):
    """Payments now and in ten years whose value on the flat 3% falls so under a VA of 85 bp."""
    later = (before - after) / (1.03**-10 - 1.0385**-10)
    return {0: before - later * 1.03**-10, 10: later}


ASSETS, LIABILITIES = falling(500_000, 490_000), falling(870_000, 850_000)


@pytest.fixture
def funds(tmp_path):
    for name, payments in (("assets", ASSETS), ("liabilities", LIABILITIES)):
        (tmp_path / name).write_text(
            "time,amount\n" + "".join(f"{time},{payments[time]}\n" for time in payments)
        )
    return tmp_path / "assets", tmp_path / "liabilities"


def test_eiopa_s_example_from_the_command(tmp_path, funds):
    rates = [("base", 0.03), ("va", 0.09)]
    (tmp_path / "curves").write_text(
        "date,curve,variant,1,60\n"
        + "".join(f"2027-01-31,EUR,{name},{rate},{rate}\n" for name, rate in rates)
    )
    files = (*funds, "--curves", tmp_path / "curves")
    [row] = rows_of(run("va", *files, "--curve", "EUR", "--spread-bp", 100, "--set", "factor_pct=80").stdout)
    assert list(row)[:3] == ["notional_va_bp", "sensitivity_ratio", "va_bp"]
    assert [float(figure) for figure in row.values()] == pytest.approx([85, 0.5, 34, 10_000, 20_000])


@pytest.mark.parametrize(
    ("assets", "liabilities", "spread_bp", "settings", "expected"),
    [
        (ASSETS, LIABILITIES, 100, {}, (85, 0.5, 43)),  # 42.5, away from zero
        (LIABILITIES, ASSETS, 100, {"factor_pct": 105}, (85, 1, 89)),
        ({0: 100}, LIABILITIES, 100, {}, (85, 0, 0)),
        ({0: 100, 10: -5}, LIABILITIES, 100, {}, (85, 0, 0)),
        (ASSETS, {10: -100}, 100, {}, (85, 1, 85)),  # a best estimate that rises
        (ASSETS, {0: 100}, 10, {}, (9, 1, 9)),
        (ASSETS, LIABILITIES, 0, {}, (0, 1, 0)),
        (ASSETS, LIABILITIES, -20, {}, (-17, 1, -17)),
        (ASSETS, LIABILITIES, 100, {"share_pct": 65}, (65, 0.5, 33)),
        (ASSETS, LIABILITIES, 15, {}, (13, 0.5, 6)),  # half of 12.75, and not of the rounded 13
    ],
)
def test_the_ratio_s_limits_and_the_rounding(assets, liabilities, spread_bp, settings, expected):
    assert lc.insurer_va(assets, liabilities, FLAT, spread_bp, **settings)[:3] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("assets", "spread_bp", "settings", "complaint"),
    [
        (ASSETS, 100, {"factor_pct": 105.1}, "at most 105"),
        (ASSETS, 100, {"factor_pct": 0.8}, "write 80"),
        (ASSETS, 100, {"factor": 80}, "Did you mean 'factor_pct'"),
        (ASSETS, 100, {"series": "pra"}, r"no \[insurer_va\]"),
        (ASSETS, 50, {"country_spread_bp": 150}, "needs both"),
        (ASSETS, 50, {"country_spread_bp": 150, "debt_share_pct": 0.5}, "write 50"),
        (ASSETS, float("nan"), {}, "basis points"),
        ({10: -100}, 100, {}, "positive amounts"),
    ],
)
def test_refusals(assets, spread_bp, settings, complaint):
    with pytest.raises(lc.Refusal, match=complaint):
        lc.insurer_va(assets, LIABILITIES, FLAT, spread_bp, **settings)


def test_the_percentages_are_the_rule_book_s(tmp_path):
    (tmp_path / "own.toml").write_text('extends = "eiopa"\nonly = ["EUR"]\n[insurer_va]\nshare_pct = 60\n')
    assert lc.insurer_va(ASSETS, LIABILITIES, FLAT, 100, series=tmp_path / "own.toml").va_bp == 30


@pytest.mark.parametrize(
    ("settings", "macro_va_bp", "va_bp"),
    [
        ({}, 28.9, 63),  # omega is 0.5
        ({"debt_share_pct": 40}, 0, 34),
        ({"debt_share_pct": 80}, 57.8, 92),
        ({"country_spread_bp": 64, "debt_share_pct": 100}, 0, 34),  # under 1.3 times the euro's
        ({"factor_pct": 80}, 0, 27),
        ({"country": "LU"}, 0, 34),
    ],
)
def test_the_macro_va(settings, macro_va_bp, va_bp):
    assets = {time: 0.8 * amount for time, amount in LIABILITIES.items()}
    given = {"country_spread_bp": 150, "debt_share_pct": 50, **settings}
    result = lc.insurer_va(assets, LIABILITIES, FLAT, 50, **given)
    assert (result.macro_va_bp, result.va_bp) == pytest.approx((macro_va_bp, va_bp))


def test_the_spreads_come_from_a_releases_folder(tmp_path, funds):
    (tmp_path / "curves.csv").write_text("date,curve,variant,1,60\n2027-01-31,EUR,base,0.03,0.03\n")
    (tmp_path / "parameters.csv").write_text(
        "date,curve,variant,parameter,value\n2027-01-31,EUR,base,risk_corrected_spread_bp,100\n"
        "2027-01-31,EUR-IT,base,risk_corrected_spread_bp,230\n2027-01-31,EUR-IT,base,debt_share_pct,50\n"
    )
    command = ("va", *funds, "--curves", tmp_path, "--curve")
    [euro], [italy] = (rows_of(run(*command, name).stdout) for name in ("EUR", "EUR-IT"))
    assert (euro["va_bp"], "macro_va_bp" in euro) == ("43", False)
    assert (italy["va_bp"], float(italy["macro_va_bp"])) == ("85", pytest.approx(42.5))
    assert "needs both" in run(*command, "EUR-ES", expect=1).stderr
    (tmp_path / "parameters.csv").unlink()
    assert "--spread-bp" in run(*command, "EUR", expect=1).stderr
