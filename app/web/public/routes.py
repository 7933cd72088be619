"""Every route that needs no sign-in."""

from fastapi import APIRouter

from . import (
    announcements,
    api,
    downloads,
    editions,
    feed,
    history,
    monitoring,
    over_time,
    pages,
    rates,
    retractions,
    spreads,
    ufr,
)

router = APIRouter()
for routes in (
    monitoring,
    api,
    over_time,
    rates,
    spreads,
    announcements,
    retractions,
    downloads,
    feed,
    history,
    ufr,
):
    router.include_router(routes.router)
for pages_of_a_series in (announcements.pages, spreads.pages, retractions.pages, editions.pages):
    router.include_router(pages_of_a_series)
router.include_router(pages.router)  # last, since a release's page takes whatever else is under /series/
