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


def test_eiopa_s_example_from_the_command(tmp_path):
    for name, payments in (("assets", ASSETS), ("liabilities", LIABILITIES)):
        (tmp_path / name).write_text(
            "time,amount\n" + "".join(f"{time},{payments[time]}\n" for time in payments)
        )
    rates = [("base", 0.03), ("va", 0.09)]
    (tmp_path / "curves").write_text(
        "date,curve,variant,1,60\n"
        + "".join(f"2027-01-31,EUR,{name},{rate},{rate}\n" for name, rate in rates)
    )
    files = (tmp_path / "assets", tmp_path / "liabilities", "--curves", tmp_path / "curves")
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
