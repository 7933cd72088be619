"""Short ways to take the one-curve `dnb` series through the steps."""

from longcurve.core.months import Month
from longcurve.flows.steps.inputs.ingest import ingest, read_arrivals
from longcurve.flows.steps.releases.build import build
from longcurve.flows.steps.releases.decide import approve
from longcurve.flows.steps.releases.publish import publish
from longcurve.infra.database.releases import find_releases
from support import SAMPLE

SEPTEMBER, OCTOBER = Month(2026, 9), Month(2026, 10)
DNB_QUOTES = (SAMPLE / "dnb-quotes.csv").read_bytes()
# Moves September's 10-year quote by a few basis points.
CORRECTION = b"date,currency,instrument,tenor,rate_pct\n2026-09-30,EUR,swap,10Y,3.66\n"


def supply(store, content=DNB_QUOTES, name="quotes.csv", by="preparer", **options):
    return ingest(store, read_arrivals([(name, content)], options), by)[0]


def draft(store, month=SEPTEMBER, series="dnb", by="preparer"):
    return build(store, series, month, by).release


def sign_off(store, month=SEPTEMBER, series="dnb", by="supervisor", note="Checked.", **more):
    return publish(store, approve(store, series, month, by, note, **more).id)


def published(store, month=SEPTEMBER, series="dnb"):
    draft(store, month, series)
    return sign_off(store, month, series)


def listed(store):
    with store.database.read() as connection:
        return [(str(release), release.status) for release in find_releases(connection)]


def public_keys(store):
    return [stored.key.removeprefix("public/") for stored in store.storage.list("public/")]
