"""What every route works with."""

import asyncio
from collections.abc import AsyncIterator
from functools import lru_cache
from typing import Annotated

from fastapi import Depends, Request

from ...core.review.dossier import Dossier
from ...flows.steps.releases.stored import read_dossier
from ...infra.database.releases import get_release
from ...infra.documents.announcement.contents import contents
from ...infra.store import Store
from .public.archive import Archive
from .settings import WebSettings

DOSSIERS_KEPT = 4
# A request that waits for the store's lock keeps one of a process's 40 threads. The rest are for readers.
MOST_FORMS_AT_ONCE, MOST_SIGN_INS_AT_ONCE = 8, 4


class Site:
    def __init__(self, store: Store, settings: WebSettings) -> None:
        self.store = store
        self.settings = settings
        self.archive = Archive(store)
        self.drawing = asyncio.Lock()
        self.forms = asyncio.Semaphore(MOST_FORMS_AT_ONCE)
        self.sign_ins = asyncio.Semaphore(MOST_SIGN_INS_AT_ONCE)
        # A page and each of its charts need the dossier, and that of one release never changes.
        self.dossier = lru_cache(DOSSIERS_KEPT)(self._dossier)
        self.announcement = lru_cache(DOSSIERS_KEPT)(lambda release_id: contents(self.dossier(release_id)))

    def origin(self, request: Request) -> str:
        """The scheme and host that the visitor sees."""
        return self.settings.public_url or str(request.base_url).rstrip("/")

    def _dossier(self, release_id: int) -> Dossier:
        with self.store.database.read() as connection:
            release = get_release(connection, release_id)
        return read_dossier(self.store, release)


async def _site(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


ThisSite = Annotated[Site, Depends(_site)]


async def turn_to_draw(site: ThisSite) -> AsyncIterator[None]:
    """Charts are drawn one at a time. Waiting here leaves the threads free for other requests."""
    async with site.drawing:
        yield
