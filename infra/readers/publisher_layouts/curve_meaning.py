"""What a curve's figures are, how they compound, and their unit.

Their own heading goes before `--as`, which covers several files, and `--as` goes before a title.
"""

from collections.abc import Mapping
from dataclasses import replace

from ....core.curve_forms import CurveForm
from ....core.errors import Refusal
from ..cell_types import OtherContent, shown, text_of
from ..cells_to_values import numerals
from ..cells_to_values.curve_words import (
    COMPOUNDINGS,
    NO_CURVE,
    OTHER_FORWARDS,
    forms_named,
    is_ticker,
    spelled,
)
from ..cells_to_values.tenors_and_codes import looks_like_tenor
from ..kinds import stem_of
from ..options import CHOSEN_FORMS, chosen_columns
from ..tables_to_rows.conventions import unit_in_titles
from ..tables_to_rows.table import Account, Table

# Of rates without a unit, those within this span are decimals. As per cent, no curve has been so flat.
_DECIMALS = (-0.03, 0.15)
_SETTLE = "Say which with --as rates=spot, --as rates=forward or --as rates=discount."
_TO_BOOTSTRAP = "Par rates and other quotes go to `longcurve curve`, which makes a curve of them."


class Evidence:
    """What a table says of its figures."""

    def __init__(self, table: Table, options: Mapping[str, str], account: Account) -> None:
        self.table, self.options, self.account = table, options, account
        rates, tenors = table.columns["rate_pct"], table.columns["tenor"]
        self.codes = [*map(text_of, dict.fromkeys(tenors.headings or tenors.cells))]
        self.labels = [
            *(rates.headings or [rates.heading]),
            *(c for c in self.codes if not looks_like_tenor(c)),
        ]
        remarks = [text_of(cell) for column in table.unread for cell in dict.fromkeys(column.cells[:200])]
        self.around = " ".join([table.titles, table.sheet, *(r for r in remarks if not numerals.readings(r))])
        found = (numerals.readings(cell).values() for cell in dict.fromkeys(rates.cells))
        figures = [min(own, key=lambda figure: abs(figure.value)) for own in found if own]
        has_unit = rates.unit in numerals.UNIT_NAMES or "unit" in table.stated or any(f.unit for f in figures)
        self.bare_numbers = [] if has_unit else [float(figure.value) for figure in figures]
        # A curves.csv, and EIOPA's sheets, hold annual spot rates as decimals.
        is_named = not {"curve", "variant"}.isdisjoint({*table.columns, *table.stated})
        is_spot = stem_of(rates.heading) == "spotrate" or not forms_named(
            " ".join([*self.labels, self.around])
        )
        self.is_publication = is_named and is_spot and bool(rates.headings or forms_named(rates.heading))

    def form(self) -> CurveForm:
        name, kinds = self.account.name, self._instruments()
        own = {form for label in (*self.labels, *kinds) for form in forms_named(label)}
        names = map(stem_of, chosen_columns(self.options.get("columns", "")).values())
        given = self.options.get("rates") or next(filter(None, map(CHOSEN_FORMS.get, names)), None)
        if self.is_publication:
            said: set[str] = {CurveForm.SPOT}
        else:
            is_plain = len(own) == 1 and NO_CURVE not in own
            said = own if is_plain else {given} if given else own or forms_named(self.around)
        words = shown(next((label for label in self.labels if forms_named(label)), self.around.strip()))
        if said == {NO_CURVE}:
            otherwise = "" if own else " If the figures are spot rates all the same, say --as rates=spot."
            raise OtherContent(f"{name} speaks of {words}, which is no curve. {_TO_BOOTSTRAP}{otherwise}")
        if len(said) > 1:
            raise Refusal(f"{name} speaks of {words}, and so of several kinds of figure. {_SETTLE}")
        form = CurveForm(said.pop()) if said else self._unsaid_form()
        if form is CurveForm.FORWARD and OTHER_FORWARDS.search(
            spelled(" ".join([*self.labels, self.around]))
        ):
            raise OtherContent(f"{name} speaks of {words}, but only one-year forward rates make a curve.")
        if self.options.get("rates", form) != form:
            self.account.overruled("rates", self.options)
        return form

    def _instruments(self) -> list[str]:
        """Those of a column or a publisher, or else that of `--as` if nothing heads the figures."""
        column, stated = self.table.columns.get("instrument"), self.table.stated.get("instrument")
        is_open = not (self.is_publication or forms_named(" ".join(self.labels)) - {NO_CURVE})
        cells = column.cells if column else [stated or (is_open and self.options.get("instrument")) or ""]
        kinds = sorted(filter(None, map(text_of, set(cells))))
        if quoted := [kind for kind in kinds if not forms_named(kind) - {NO_CURVE}]:
            raise OtherContent(f"{self.account.name} holds {quoted[0]} rates. {_TO_BOOTSTRAP}")
        return kinds

    def _unsaid_form(self) -> CurveForm:
        """Spot rates, unless the codes or the figures raise a doubt."""
        name, numbers = self.account.name, self.bare_numbers
        for code in self.codes[:1] if all(map(is_ticker, self.codes)) else ():
            doubt = f"{name} does not say what {shown(code)} stands for."
            raise Refusal(f"{doubt} {_TO_BOOTSTRAP} Or is it a curve already? {_SETTLE}")
        for one in (1, 100) if numbers and not unit_in_titles(self.table) else ():
            if 0.8 * one < numbers[0] < 1.2 * one and min(numbers) > 0 and max(numbers) < 1.5 * one:
                raise Refusal(f"{name} may hold rates or discount factors. {_SETTLE}")
        return CurveForm.SPOT

    def settle_compounding(self) -> None:
        if "compounding" in {*self.table.columns, *self.table.stated}:
            return
        own, around = (
            [way for way, pattern in COMPOUNDINGS.items() if pattern.search(spelled(text))]
            for text in (" ".join(self.labels), self.around)
        )
        given = self.options.get("compounding") if not self.is_publication else None
        said = own or ([given] if given else around) or ["annual"]
        if "other" in said or len(said) > 1:
            raise Refusal(
                f"{self.account.name} speaks of a compounding that is not just annual, or just continuous. "
                "Convert any other rates. If they are one of those two, say which with --as compounding=."
            )
        self.table.stated["compounding"] = said[0]

    def settle_unit(self, form: CurveForm) -> None:
        column, numbers = self.table.columns["rate_pct"], self.bare_numbers
        is_named = stem_of(column.heading) == "spotrate"
        if form is CurveForm.DISCOUNT:
            are_decimals = max(numbers, default=100) < 3
        else:
            is_told = "unit" in self.options or (unit_in_titles(self.table) and not is_named)
            are_decimals = (
                bool(numbers) and not is_told and _DECIMALS[0] < min(numbers) <= max(numbers) < _DECIMALS[1]
            )
            if are_decimals and not (is_named or self.is_publication):
                self.account.note(
                    f"No unit is named for {column.heading}: read as decimals. If not, use --as unit=."
                )
        if are_decimals or (self.is_publication and column.unit not in numerals.UNIT_NAMES):
            self.table.columns["rate_pct"] = replace(column, unit="decimal")
