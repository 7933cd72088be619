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
_OFF = ("", "false", "no", "none")


def override(settings: Settings, overrides: Mapping[str, str], shock_tables: Settings) -> Settings:
    if not overrides:
        return settings
    method = method_named(str(overrides.get("method", settings.get("method"))))
    ufr_keys = [] if method.ufr == "none" else ["ufr_pct"]
    if settings.get("blend"):
        ufr_keys.append("blend_ufr_pct")
    refuse_unknown_keys(
        overrides, [*RULE_OVERRIDES, *ufr_keys, *method.options.known_keys()], f"--set for {method.name}"
    )

    layer: Settings = {method.name: {}}
    for key, value in overrides.items():
        if key == "ufr_pct":
            layer["ufr"] = {"rule": "fixed", "ufr_pct": value}
            if settings.get("blend"):
                layer.setdefault("blend", {"ufr": layer["ufr"]})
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
    return merge([settings, layer])
