"""The methods in a report: which curves use each, with what parameters, and on what inputs."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ....core.curves.shared.shocks import PrintedRateShocks, Shocks, at_maturities
from ....core.exhibits import Table
from ....core.review.build import BuiltCurve
from ....core.review.dossier import Dossier
from ....core.series.figures import printed_parameter
from ..typeset import aligned, on_the_point, sentence_case, side_by_side
from .curves import currency_curves

COLUMNS_PER_TABLE = 9
LONGEST_PRINTED_VECTOR = 60
SHOCK_MATURITIES = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 60, 90)
_VECTOR = re.compile(r"(blend_)?(qb|zero_continuous_pct)_[0-9.]+")
_WEIGHT = "llfr_weight_"
_HEADINGS = {
    "ufr_pct": "UFR (%)",
    "ufr_continuous_pct": "UFR, continuous (%)",
    "alpha": "α",
    "last_liquid_point": "LLP",
    "convergence_gap_bp": "Gap at that point (bp)",
    "llfr_continuous_pct": "LLFR, continuous (%)",
    "llfr_days": "LLFR days",
}


def curves_by_method(dossier: Dossier) -> list[list[BuiltCurve]]:
    groups: dict[tuple[str, ...], list[BuiltCurve]] = {}
    for curve in currency_curves(dossier):
        groups.setdefault(tuple(fit.method for fit in curve.rule.fits), []).append(curve)
    return list(groups.values())


def blend_parameters(curve: BuiltCurve) -> dict[str, float]:
    """Those of a blend's second curve, under their own names."""
    parameters = curve.base.parameters
    return {name.removeprefix("blend_"): parameters[name] for name in parameters if name.startswith("blend_")}


def parameter_tables(curves: Sequence[BuiltCurve]) -> list[Table]:
    """Every single parameter of every base curve, and the first curve's vector if it is short."""
    first = curves[0]
    tables = _parameters_by_curve(curves) if len(curves) > 1 else []
    exact = {name: printed_parameter(value) for name, value in first.base.parameters.items()}
    vector = {name: value for name, value in exact.items() if _VECTOR.fullmatch(name)}
    shown = {} if tables else {name: value for name, value in exact.items() if name not in vector}
    shown |= vector if len(vector) <= LONGEST_PRINTED_VECTOR else {}
    if shown:
        rows = list(zip(shown, on_the_point(list(shown.values())), strict=True))
        title = f"{first.name}: the base curve’s {'vector' if tables else 'parameters'}, as in parameters.csv"
        tables.append(side_by_side(Table(["Parameter", "Value"], rows, title), 2))
    return tables


def _parameters_by_curve(curves: Sequence[BuiltCurve]) -> list[Table]:
    values = [_single_parameters(curve) for curve in curves]
    headings = list(dict.fromkeys(heading for own in values for heading in own))
    weights = [_llfr_weights(curve) for curve in curves]
    tables = []
    for start in range(0, len(headings), COLUMNS_PER_TABLE):
        shown = headings[start : start + COLUMNS_PER_TABLE]
        columns = [aligned([own.get(heading) for own in values]) for heading in shown]
        if start + COLUMNS_PER_TABLE >= len(headings) and any(weights):
            shown, columns = [*shown, "LLFR weights"], [*columns, weights]
        rows = list(zip([curve.name for curve in curves], *columns, strict=True))
        tables.append(Table(["Curve", *shown], rows, "Parameters" + ", continued" * (start > 0)))
    return tables


def _llfr_weights(curve: BuiltCurve) -> str:
    """In one column, since each curve has its own tenors."""
    parameters = curve.base.parameters
    names = [name for name in parameters if name.startswith(_WEIGHT)]
    return ", ".join(f"{name.removeprefix(_WEIGHT)}Y: {parameters[name]:.4g}" for name in names)


def _single_parameters(curve: BuiltCurve) -> Mapping[str, float]:
    values = {
        _HEADINGS.get(name) or sentence_case(name.replace("llfr", "LLFR").replace("_", " ")): value
        for name, value in curve.base.parameters.items()
        if not (_VECTOR.fullmatch(name) or name.startswith(_WEIGHT))
    }
    with_va = curve.variants["va"].curve if "va" in curve.variants else None
    if with_va and with_va.parameters.get("alpha") != curve.base.parameters.get("alpha"):
        values["α with VA"] = with_va.parameters["alpha"]
    return values


def shocks_in_use(dossier: Dossier) -> list[Shocks]:
    shocks = [curve.rule.shocks for curve in currency_curves(dossier) if curve.rule.shocks]
    return [each for index, each in enumerate(shocks) if each not in shocks[:index]]


def shock_table(shocks: Shocks) -> Table:
    names = ["Up, relative", "Up, absolute", "Down, relative", "Down, absolute"]
    if isinstance(shocks, PrintedRateShocks):
        names = ["Up", "Down"]
    factors = at_maturities(shocks.factors, np.array(SHOCK_MATURITIES, dtype=float))
    rows = [[name, *(row * 100).tolist()] for name, row in zip(names, factors, strict=True)]
    return Table(["Years", *map(str, SHOCK_MATURITIES)], rows, "Shock factors in per cent", decimals=2)
