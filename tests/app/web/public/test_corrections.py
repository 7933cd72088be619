"""Each kind of difference between two revisions has its own words."""

import datetime as dt

import pytest

from longcurve.app.web.public.corrections import Figures, correction_between
from longcurve.core.series.figures import CurvePoint, Parameter
from longcurve.core.series.spreads.file import Spread

DAY = dt.date(2026, 6, 30)
POINT = CurvePoint(DAY, "EUR", "base", 1, "0.02500", "0.02500000", "0.975609756098")
SHOCKED = POINT._replace(variant="shock_up")
ALPHA = Parameter(DAY, "EUR", "base", "alpha", "0.1")
SPREAD = Spread(DAY, "EUR", "financial", 2, 10, "0.010000000000", 7, 10, 55)
OLD = Figures([POINT, SHOCKED], [ALPHA], [SPREAD])
SAME_RATES = "No spot rate changed. "


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({}, "No rate or spread changed."),
        (
            {"points": [POINT._replace(spot_rate="0.02400"), SHOCKED._replace(spot_rate="0.02300")]},
            "Spot rates changed: EUR by up to −10 bp, at 1 year.",
        ),
        ({"points": [POINT]}, "Removed: EUR (Shocked up)."),
        ({"points": [*OLD.points, POINT._replace(curve="CZK")]}, "Added: CZK."),
        ({"points": [POINT._replace(forward_rate="0.02500001"), SHOCKED]}, "No rate or spread changed."),
        (
            {"points": [POINT._replace(forward_rate="0.02500300"), SHOCKED]},
            SAME_RATES + "Forward rates changed: EUR by up to 0.03 bp.",
        ),
        (
            {"parameters": [ALPHA._replace(value="0.11")]},
            SAME_RATES + "Parameters changed: EUR base: alpha 0.1, now 0.11.",
        ),
        (
            {"parameters": [ALPHA, Parameter(DAY, "EUR-IT", "base", "debt_share_pct", "40")]},
            SAME_RATES + "Parameters added: debt_share_pct for EUR-IT.",
        ),
        ({"spreads": []}, SAME_RATES + "The fundamental spreads are removed."),
        (
            {"spreads": [SPREAD._replace(spread_bp=51)]},
            SAME_RATES + "Fundamental spreads changed for EUR financial bonds. "
            "The largest change is −4 bp, for EUR financial, step 2, at 10 years.",
        ),
        (
            {"spreads": [SPREAD, SPREAD._replace(area="CZK")]},
            SAME_RATES + "Fundamental spreads are added for CZK financial bonds.",
        ),
        (
            {"spreads": [SPREAD._replace(default_bp=8)]},
            SAME_RATES
            + "No fundamental spread changed, though the default or downgrade figures behind some did.",
        ),
    ],
)
def test_a_correction_in_words(changed, words):
    assert " ".join(correction_between(OLD, OLD._replace(**changed)).sentences) == words
