"""What every route works with."""

import asyncio
import logging
from collections.abc import AsyncIterator
from functools import lru_cache
from typing import Annotated

from fastapi import Depends, Request

from ...core.errors import Refusal
from ...core.publisher import PublisherProfile
from ...core.review.dossier import Dossier
from ...flows.steps.releases.stored import read_dossier
from ...infra.database.releases import get_release
from ...infra.documents.announcement.contents import contents
from ...infra.publisher_profile import load_profile
from ...infra.store import Store
from .public.archive import Archive
from .settings import WebSettings

DOSSIERS_KEPT = 4
# A request that waits for the store's lock keeps one of a process's 40 threads. The rest are for readers.
MOST_FORMS_AT_ONCE, MOST_SIGN_INS_AT_ONCE = 8, 4

_log = logging.getLogger(__name__)


class Site:
    def __init__(self, store: Store, settings: WebSettings) -> None:
        self.store = store
        self.settings = settings
        self.archive = Archive(store)
        self._profile, self._profile_fault = PublisherProfile(store.settings.publisher), ""
        self.drawing = asyncio.Lock()
        self.forms = asyncio.Semaphore(MOST_FORMS_AT_ONCE)
        self.sign_ins = asyncio.Semaphore(MOST_SIGN_INS_AT_ONCE)
        # A page and each of its charts need the dossier, and that of one release never changes.
        self.dossier = lru_cache(DOSSIERS_KEPT)(self._dossier)
        self.announcement = lru_cache(DOSSIERS_KEPT)(lambda release_id: contents(self.dossier(release_id)))

    def origin(self, request: Request) -> str:
        """The scheme and host that the visitor sees."""
        return self.settings.public_url or str(request.base_url).rstrip("/")

    def profile(self) -> PublisherProfile:
        """As publisher.toml has it now. While that file has a slip, pages keep what it said before."""
        try:
            self._profile, self._profile_fault = load_profile(self.store.settings), ""
        except Refusal as refusal:
            if str(refusal) != self._profile_fault:
                _log.error("%s", refusal)
            self._profile_fault = str(refusal)
        return self._profile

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
