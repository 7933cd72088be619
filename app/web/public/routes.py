"""Every route that needs no sign-in."""

from fastapi import APIRouter

from . import api, downloads, feed, history, monitoring, over_time, pages, rates

router = APIRouter()
# The pages come last, since a release's takes whatever else is under /series/.
for routes in (monitoring, api, over_time, rates, downloads, feed, history, pages):
    router.include_router(routes.router)
