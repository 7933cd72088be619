"""The report sections of the methods that take no UFR from a rule."""

import pytest

from longcurve.core import fit_endogenous_ufr, fit_fong_vasicek, fit_positive_ufr, fit_prior_ufr, fit_vasicek
from longcurve.core.curves.short_rate_models.fong_vasicek.model import FongVasicekParameters
from longcurve.core.curves.short_rate_models.vasicek.model import VasicekParameters
from longcurve.infra.documents.pdf import templates
from support import SAMPLE
from support.histories import days_of

FONG = FongVasicekParameters(0.77, -0.01, 0.066, 0, 0.0037, -0.14, -67, -32)


@pytest.mark.parametrize(
    ("fit", "phrase"),
    [
        (lambda days: fit_endogenous_ufr(days[-1]), "Nothing keeps the UFR positive"),
        (lambda days: fit_positive_ufr(days[-1], 0.001), "floor of 0.1%"),
        (lambda days: fit_prior_ufr(days[-1]), "prior of 4.5%"),
        (lambda days: fit_vasicek(days[-1], month_ends=days), "no long-run rate"),
        (lambda days: fit_vasicek(days[-1], VasicekParameters(0.01, 4e-5, 0.0016)), "which is −4.00%"),
        (lambda days: fit_fong_vasicek(days[-1], FONG), "The rules state the eight parameters"),
    ],
)
def test_a_section_speaks_of_its_curves_own_parameters(fit, phrase):
    curve = fit(days_of(SAMPLE / "committee-quotes.csv"))
    section = templates().get_template(f"methods/{curve.method}.html")
    assert phrase in " ".join(section.render(curve="EUR", parameters=curve.parameters).split())
