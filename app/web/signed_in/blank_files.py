"""A template for each kind of input file that the store takes, from the readers' own table of kinds."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from ....core.exhibits import Table
from ....core.market.rows import KINDS, Transition
from ....infra.documents.typeset import table_csv
from ....infra.readers.kinds import LAYOUTS, Layout
from ..errors import NotFound
from ..rendering import file_reply

# XTS is ISO 4217's code for testing. No series reads it, so an example that is left in does no harm.
_DAY = {"date": "2026-06-30", "currency": "XTS"}
_LONG_AGO = "1999-12-31"  # likewise for the spreads' inputs, which every currency reads
_EXAMPLES = {
    "quotes": {**_DAY, "instrument": "swap", "tenor": "10Y", "rate_pct": "2.85"},
    "adjustments": {**_DAY, "cra_bp": "10", "va_bp": "14"},
    "bonds": {
        **_DAY,
        "id": "XS0000000000",
        "coupon_pct": "2.5",
        "maturity": "2035-02-15",
        "frequency": "1",
        "clean_price": "97.42",
    },
    "priced_flows": {**_DAY, "id": "loan-1", "time": "1", "price": "97.42", "amount": "100"},
    "macro": {"year": "2027", "area": "XTS", "indicator": "expected_inflation_pct", "value": "2"},
    "long_term_spreads": {
        "date": _LONG_AGO,
        "area": "XTS",
        "sector": "financial",
        "cqs": "3",
        "maturity": "10",
        "spread_pct": "3.1",
    },
    "transitions": dict(
        zip(
            Transition._fields, f"{_LONG_AGO} financial 3 0 0.2 5.5 90.8 2.9 0.3 0.1 0.2".split(), strict=True
        )
    ),
    "default_probabilities": {
        "date": _LONG_AGO,
        "sector": "financial",
        "cqs": "3",
        "maturity": "1",
        "default_probability": "0.002",
    },
}

router = APIRouter()


class Template(NamedTuple):
    kind: str
    needed: list[str]
    one_of: tuple[str, ...]
    optional: list[str]

    @classmethod
    def of(cls, layout: Layout) -> "Template":
        needed = [field.name for field in layout.fields if not field.optional]
        optional = [field.name for field in layout.fields if field.name not in (*needed, *layout.one_of)]
        return cls(layout.kind, needed, layout.one_of, optional)

    def csv(self) -> bytes:
        columns, example = [*self.needed, *self.one_of, *self.optional], _EXAMPLES.get(self.kind)
        return table_csv(Table(columns, [[example.get(name, "") for name in columns]] if example else []))


TEMPLATES = {layout.kind: Template.of(layout) for layout in LAYOUTS if layout.kind in KINDS}


@router.get("/templates/{kind}.csv")
def template_file(kind: str) -> Response:
    if kind not in TEMPLATES:
        raise NotFound
    return file_reply(f"{kind}.csv", TEMPLATES[kind].csv(), f"{kind}-template.csv")
