"""Every route that needs no sign-in."""

from fastapi import APIRouter

from . import announcements, api, downloads, feed, history, monitoring, over_time, pages, rates, spreads, ufr

router = APIRouter()
for routes in (monitoring, api, over_time, rates, spreads, announcements, downloads, feed, history, ufr):
    router.include_router(routes.router)
router.include_router(announcements.pages)
router.include_router(spreads.pages)
router.include_router(pages.router)  # last, since a release's page takes whatever else is under /series/
