"""`--set KEY=VALUE`: asking "what if" of a rule."""

from collections.abc import Mapping

from ..curves.methods import method_named
from ..errors import Refusal
from ..options import refuse_unknown_keys
from .periods import Settings, merge

RULE_OVERRIDES = (
    "cra_bp",
    "currency_adjustment_bp",
    "decimals",
    "fit_for_use_years",
    "frequency",
    "instrument",
    "maturities",
    "method",
    "second_source",
    "shocks",
    "source",
    "tenors",
    "va_bp",
)
_YEARLY_RULES = {"cap_bp": ("step", "threshold"), "threshold_pct": ("threshold",)}  # the rules that take each
_OFF = ("", "false", "no", "none")


def override(settings: Settings, overrides: Mapping[str, str], shock_tables: Settings) -> Settings:
    if not overrides:
        return settings
    method = method_named(str(overrides.get("method", settings.get("method"))))
    ufr_keys = [] if method.ufr == "none" else ["ufr_pct"]
    if settings.get("blend"):
        ufr_keys.append("blend_ufr_pct")
    yearly = {key: overrides[key] for key in _YEARLY_RULES if key in overrides}
    afresh = _afresh(settings, yearly, overrides) if yearly and method.ufr != "none" else {}
    ufr_keys += [key for key, rules in _YEARLY_RULES.items() if afresh or _rule_name(settings) in rules]
    refuse_unknown_keys(
        overrides, [*RULE_OVERRIDES, *ufr_keys, *method.options.known_keys()], f"--set for {method.name}"
    )

    layer: Settings = {method.name: {}}
    for key, value in overrides.items():
        if key == "ufr_pct":
            layer["ufr"] = {"rule": "fixed", "ufr_pct": value}
            if settings.get("blend"):
                layer.setdefault("blend", {"ufr": layer["ufr"]})
        elif key in yearly:
            continue
        elif key == "blend_ufr_pct":
            layer["blend"] = {"ufr": {"rule": "fixed", "ufr_pct": value}}
        elif (
            key in ("shocks", "va_bp", "tenors", "second_source", "fit_for_use_years")
            and value.lower() in _OFF
        ):
            layer[key] = False
        elif key == "shocks" and value.lower() in ("true", "yes"):
            own = "method" not in overrides and settings.get("shocks")
            layer[key] = own or method.standard_shocks
        elif key == "shocks" and value not in shock_tables:
            raise Refusal(f"--set shocks={value}: write true, false, or one of {', '.join(shock_tables)}.")
        elif key in RULE_OVERRIDES:
            layer[key] = value
        else:
            layer[method.name][key] = value
    return merge([settings, layer, afresh])


def _afresh(settings: Settings, yearly: Mapping[str, str], overrides: Mapping[str, str]) -> Settings:
    """The layer that runs each UFR rule with such a cap or threshold afresh."""
    given = " and ".join(yearly)
    if fixed := overrides.keys() & {"ufr_pct", "blend_ufr_pct"}:
        raise Refusal(
            f"--set {min(fixed)} fixes the UFR, so {given} would do nothing. Give one or the other."
        )
    layer: Settings = {}
    ufr = {"ufr": {**yearly, "afresh": True}}
    if all(_rule_name(settings) in _YEARLY_RULES[key] for key in yearly):
        layer |= ufr
    if all(_rule_name(settings.get("blend")) in _YEARLY_RULES[key] for key in yearly):
        layer["blend"] = ufr
    if not layer:
        raise Refusal(
            f"--set {given}: this curve's UFR rule is {_rule_name(settings) or 'none'}. The step rule takes "
            "cap_bp, and the threshold rule takes threshold_pct and cap_bp."
        )
    return layer


def _rule_name(fit: object) -> object:
    ufr = fit.get("ufr") if isinstance(fit, dict) else None
    return ufr.get("rule") if isinstance(ufr, dict) else None
