"""Copying into a curve's rule what its CRA needs of other curves' rules, so that the rule stands alone."""

from collections.abc import Callable

from ..errors import Refusal
from .periods import Settings
from .rules import CraMarket, CurveRule


def with_cra_markets(rule: CurveRule, settings_of: Callable[[str], Settings | None], where: str) -> CurveRule:
    """Keep `cra_of` or `cra_scaling` only where it applies. A market that the book spells out stands."""
    if not (rule.cra_of or rule.cra_scaling or rule.cra_markets):
        return rule
    derives = rule.cra_bp == "input" and rule.instrument != "ois"
    lender = rule.cra_of if derives and rule.cra_of != rule.currency else None
    scaling = rule.cra_scaling
    if lender or not (derives and scaling and rule.currency in scaling.currencies):
        scaling = None
    names = [lender] if lender else [*scaling.currencies, scaling.base_currency] if scaling else []
    markets = {}
    for name in names:
        if name in rule.cra_markets:
            markets[name] = rule.cra_markets[name]
        elif (settings := settings_of(name)) is None:
            raise Refusal(f"{where} derives its CRA from {name}, and the book has no such curve.")
        elif lender and _derives_from_others(name, settings):
            raise Refusal(f"{where} borrows the CRA of {name}, which is itself borrowed or scaled.")
        else:
            markets[name] = _market(name, settings, f"{where}, in what it reads of {name},")
    return rule.model_copy(update={"cra_of": lender, "cra_scaling": scaling, "cra_markets": markets})


def _derives_from_others(name: str, settings: Settings) -> bool:
    scaling = settings.get("cra_scaling")
    is_scaled = isinstance(scaling, dict) and name in scaling.get("currencies", ())
    return settings.get("cra_bp") == "input" and (is_scaled or (settings.get("cra_of") or name) != name)


def _market(name: str, settings: Settings, where: str) -> CraMarket:
    values = {key: settings[key] for key in CraMarket.model_fields if key in settings}
    values["quotes_of"] = settings.get("quotes_of") or name
    if isinstance(limits := settings.get("limits"), dict):
        values["missing_tenors_pct"] = limits.get("missing_tenors_pct")
    return CraMarket.read(values, where)
