"""The terms on which a curve was published, and how they changed. All of it is public."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from ..series.figures import Parameter
from ..series.rules import tenor_months


@dataclass(frozen=True)
class Terms:
    ufr_pct: Decimal | None  # of a blend, the rate that it tends to
    ufrs_pct: dict[str, Decimal]  # as announcements name them: EUR, and EUR-blend for a blend's second
    va_bp: Decimal | None
    cra_bp: Decimal | None
    currency_adjustment_bp: Decimal | None
    last_liquid_point: Decimal | None
    method: str  # in words
    settings: dict[str, str]  # the method's, by their names in the rule book
    provisional: str | None  # why the rule is not final


class Change(NamedTuple):
    kind: Literal["method", "ufr"]
    curve: str
    was: Terms
    now: Terms

    def settings(self) -> Iterator[tuple[str, str, str]]:
        """Each one that differs, as it was and as it is. A new method brings its own, so then none."""
        if self.was.method == self.now.method:
            for name in {**self.was.settings, **self.now.settings}:
                was, now = (terms.settings.get(name, "its default") for terms in (self.was, self.now))
                if was != now:
                    yield name, was, now


def terms_of(rules: Mapping[str, Any], parameters: Iterable[Parameter]) -> dict[str, Terms]:
    """By curve. `rules` is each currency's rule as a release keeps it, in JSON."""
    figures: dict[str, dict[str, Decimal]] = defaultdict(dict)
    for row in parameters:
        if row.variant == "base" or row.parameter == "va_bp":
            figures[row.curve][row.parameter] = Decimal(row.value)
    return {curve: _terms(rules[curve.partition("-")[0]], own) for curve, own in figures.items()}


def changes_between(before: Mapping[str, Terms], after: Mapping[str, Terms]) -> Iterator[Change]:
    for curve, now in after.items():
        if was := before.get(curve):
            if (was.method, was.settings) != (now.method, now.settings):
                yield Change("method", curve, was, now)
            if was.ufr_pct != now.ufr_pct:
                yield Change("ufr", curve, was, now)


def _terms(rule: Mapping[str, Any], figures: Mapping[str, Decimal]) -> Terms:
    method, settings, ufr_pct = rule["method"], _settings(rule), figures.get("ufr_pct")
    if blend := rule.get("blend"):
        method += f", blended with {blend['weight'] * 100:g}% {blend['method']}"
        settings |= {f"blend.{name}": value for name, value in _settings(blend).items()}
        other_pct, weight = figures.get("blend_ufr_pct"), figures["blend_weight"]
        ufr_pct = None if ufr_pct is None or other_pct is None else ufr_pct + (other_pct - ufr_pct) * weight
    settings["instrument"] = rule["instrument"]
    if rule.get("tenors"):  # which is the last liquid point, unless the method names its own
        settings["longest tenor"] = f"{tenor_months(rule['tenors'])[-1] / 12:g} years"
    names = {"ufr_pct": rule["currency"], "blend_ufr_pct": f"{rule['currency']}-blend"}
    return Terms(
        ufr_pct=ufr_pct,
        ufrs_pct={name: figures[parameter] for parameter, name in names.items() if parameter in figures},
        va_bp=figures.get("va_bp"),
        cra_bp=figures.get("cra_bp"),
        currency_adjustment_bp=figures.get("currency_adjustment_bp"),
        last_liquid_point=figures.get("last_liquid_point"),
        method=method,
        settings=settings,
        provisional=rule.get("provisional"),
    )


def _settings(fit: Mapping[str, Any]) -> dict[str, str]:
    settings = {name: _in_words(value) for name, value in fit["parameters"].items()}
    return settings | {"UFR rule": fit["ufr"]["rule"] if fit.get("ufr") else "none"}


def _in_words(value: object) -> str:
    """20 and 20.0 read alike, so that writing a setting another way is no change."""
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_in_words(own)}" for key, own in sorted(value.items()))
    if isinstance(value, list):
        return " to ".join(map(_in_words, value)) if len(value) == 2 else ", ".join(map(_in_words, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)
