"""A rule's settings in the public's words. The rule book's keys are for those who write one."""

from collections.abc import Mapping
from typing import Any

from ...curves.methods import METHODS

# By the end of a dotted key. A key that is not here is spelled out, so every setting has a name.
_NAMES = {
    "quotes_of": "currency of the quotes",
    "source": "source of the quotes",
    "instrument": "instruments",
    "frequency": "coupons a year",
    "cra_bp": "credit risk adjustment",
    "va_bp": "volatility adjustment",
    "cra_of": "currency whose CRA is borrowed",
    "cra_scaling": "scaling of the CRA",
    "cra_scaling.currencies": "currencies whose CRAs are scaled",
    "cra_scaling.base_currency": "currency that the CRAs are scaled against",
    "cra_scaling.longest_tenor_years": "longest tenor of the CRAs’ scale",
    "cra_scaling.percentile": "percentile that anchors the CRAs’ scale",
    "cra_scaling.anchor_bp": "CRA at that percentile",
    "drop_unquoted": "leaving out of weighted tenors that have no quote",
    "maturities": "longest published maturity",
    "decimals": "decimals published",
    "fit_for_use_years": "longest maturity that is fit for use",
    "alpha": "speed of convergence α",
    "phase_in": "use of the phased-in α",
    "phase_in_alpha": "phased-in α",
    "llfr_weights": "weights of the last liquid forward rate",
    "llfr_days": "days that the last liquid forward rate averages",
    "forward_from": "start of the forward rate that is held",
    "tau": "decay time τ",
    "tau_range": "range of the decay time τ",
    "second_tau": "second decay time",
    "second_tau_range": "range of the second decay time",
    "least_tau_ratio": "least ratio of the two decay times",
    "keep_quotes": "use of the market’s own rates up to the last liquid point",
    "blend": "second curve of the blend",
    "weight": "share",
    "ufr": "UFR rule",
    "ufr.ufr_pct": "UFR",
    "ufr.cap_bp": "cap on the UFR’s yearly step",
    "ufr.threshold_pct": "threshold for a change of the UFR",
    "ufr.start_year": "first year of the UFR rule",
    "ufr.start_pct": "UFR in the rule’s first year",
    "ufr.area": "area whose data the UFR rule reads",
    "ufr.announced_pct": "announced UFRs",
    "ufr.announced_in_inputs": "use of announced UFRs among the inputs",
    "ufr.forward_year": "maturity of the forward rate that the UFR averages",
    "ufr.months": "months that the UFR averages",
    "ufr.ends": "end of the UFR’s average",
    "ufr.round_to_pct": "rounding of the UFR",
    "real_rate.countries": "countries of the expected real rate",
    "real_rate.data_from_year": "first year of the real rates averaged",
    "real_rate.rounding_bp": "rounding of the expected real rate",
    "real_rate.first_year": "first year of the expected real rate",
    "real_rate.before_first_pct": "expected real rate before that year",
    "cra.share_pct": "CRA’s share of the interbank spread",
    "cra.lowest_bp": "lowest CRA",
    "cra.highest_bp": "highest CRA",
    "cra.least_days_pct": "least share of days with fixings",
    "outlier_bp": "a quote’s distance from its neighbours",
    "repricing_error": "the error in repricing an instrument",
    "convergence_gap_bp": "the gap to the UFR at the convergence point",
    "missing_tenors_pct": "the share of tenors without a quote",
    "business_days_early": "the business days by which the quote day is early",
    "unchanged_quotes_pct": "the share of unchanged quotes",
    "kink_bp": "a kink in the quotes",
    "slip_score": "a quote’s deviation from what the others suggest",
    "shift_score": "a curve’s move against the other currencies’ moves",
    "highest_quote_pct": "the highest quote of a first month",
    "lowest_quote_pct": "the lowest quote of a first month",
    "va_slip_bp": "a VA’s error before it is called a slip",
    "long_end_drift_bp": "a long rate’s further drift",
    "second_source_bp": "the gap to a second source",
    "flat_quotes_pct": "the share of equal quotes",
    "cra_move_bp": "the CRA’s monthly move",
    "va_move_bp": "the VA’s monthly move",
    "largest_va_bp": "the size of the VA",
    "long_end_bp": "a long rate’s distance from the last liquid rate and the UFR",
    "lowest_long_rate_pct": "the lowest long rate",
    "limits.monthly_move_bp": "a spot rate’s monthly move",
    "ufr_change_bp": "the change of the UFR",
    "fit_error_bp": "the error of a least-squares fit",
    "spreads.required": "need for fundamental spreads in every month",
    "spreads.recovery_pct": "recovery at a default",
    "spreads.step_values_pct": "bond values by credit quality step",
    "spreads.step_values_years": "term of those bond values",
    "spreads.corporate_pct": "corporate bonds’ least share of the long-term spread",
    "spreads.own_corporate_spreads": "currencies with their own corporate spreads",
    "spreads.base_currency": "currency whose corporate spreads the others take",
    "spreads.basic_rate_pct": "share of the basic rate’s long-term spread",
    "spreads.eea_government_pct": "EEA governments’ share of the long-term spread",
    "spreads.other_government_pct": "other governments’ share of the long-term spread",
    "spreads.eea": "areas of the EEA",
    "spreads.left_out": "currencies without fundamental spreads",
    "spreads.oldest_transitions_months": "greatest age of the transitions",
    "spreads.monthly_move_bp": "limit on a long-term spread’s monthly move",
}
_VALUES = {
    "input": "the monthly input",
    "optional": "an optional monthly input",
    "last-liquid-point": "the last liquid point",
    "this-month": "the month itself",
    "previous-month": "the month before",
    "swap": "swaps",
    "ois": "overnight index swaps",
    "zero": "zero rates",
    "bond": "bonds",
    "cash-flows": "priced cash flows",
    "par-annual": "annual par yields",
    "par-semi-annual": "half-yearly par yields",
    "par-quarterly": "quarterly par yields",
}
_UNITS = {"bp": "\xa0bp", "pct": "%", "years": "\xa0years", "months": "\xa0months"}
_IN_YEARS = ("_point", "maturities", "forward_from", "forward_year", "tau")
_CAPITALS = {"ufr", "cra", "va", "llfr", "eea", "gdp"}


def change_in_words(key: str, was: Any, now: Any) -> str:
    """Such as "the volatility adjustment from none to 14 bp". The values are a rule's, as JSON has them."""
    before, after = setting_value(key, was), setting_value(key, now)
    return f"the {setting_name(key)}" + f" from {before} to {after}" * (before != after)


def setting_name(key: str) -> str:
    """`key` is dotted, as in `ufr.cap_bp`."""
    parts = key.split(".")
    if parts[0] == "blend" and parts[1:]:
        return f"second curve’s {setting_name('.'.join(parts[1:]))}"
    if known := _NAMES.get(".".join(parts[-2:])) or _NAMES.get(parts[-1]):
        return f"limit on {known}" if parts[0] == "limits" else known
    words = [word for part in parts if part != "limits" for word in part.split("_")]
    name = " ".join(
        word.upper() if word in _CAPITALS else word for word in words if word not in ("bp", "pct")
    )
    return f"limit on the {name}" if parts[0] == "limits" else name


def setting_value(key: str, value: Any) -> str:
    match value:
        case None | [] | "":
            return "none"
        case bool():
            return "yes" if value else "no"
        case {"applies_to": _, "reference": reference}:
            return f"those of {reference}"
        case {"weight": weight, "method": method}:
            return f"{weight * 100:g}% {setting_value('method', method)}"
        case {"rule": rule}:
            return f"the {rule.replace('-', ' ')} rule"
        case Mapping():
            return ", ".join(_entry(key, str(name), own) for name, own in value.items() if own is not None)
        case [low, high] if key.endswith("tau_range"):
            return f"{low:g} to {high:g}\xa0years"
        case list() | tuple():
            return ", ".join(setting_value(key, each) for each in value)
    return _single_value(key.rpartition(".")[2], value)


def _entry(key: str, name: str, value: Any) -> str:
    if key.endswith("llfr_weights"):
        return f"{_weight(value)} at {float(name):g}\xa0years"
    if key.endswith("_pct"):  # by year, or by a name of the publisher's own
        return f"{name}: {setting_value(key, value)}"
    return f"{setting_name(f'{key}.{name}')}: {setting_value(name, value)}"


def _weight(value: Any) -> str:
    """A rule book may write a fraction, such as "2/3"."""
    return value if isinstance(value, str) else f"{value:.6g}"


def _single_value(name: str, value: Any) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    if name == "method" and text in METHODS:
        return METHODS[text].title
    if name == "tenors":
        tenors = text.upper().replace(",", " ").replace("-", "–").split()
        return ", ".join(tenor if tenor.endswith(("M", "Y")) else f"{tenor}Y" for tenor in tenors)
    if not text.lstrip("-")[:1].isdigit():
        return text if name.endswith("source") else _VALUES.get(text, text)
    if name == "weight":
        return f"{value * 100:g}%"
    unit = "years" if name.endswith(_IN_YEARS) else name.rpartition("_")[2]
    return text.replace("-", "−") + _UNITS.get(unit, "")
