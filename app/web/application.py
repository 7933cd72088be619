"""The web service, put together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

import sqlalchemy as sa
from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from ...core.errors import Refusal
from ...infra.database.tables import work
from ...infra.service_settings import OpenIdSettings
from ...infra.store import Store
from .errors import SignInNeeded, error_reply
from .headers import SecurityHeaders
from .public import routes as public
from .public.replies import without_422
from .reply_cache import ReplyCache
from .settings import WebSettings
from .signed_in import queue, sign_in
from .signed_in.access import OutOfDateForm
from .signed_in.carried import keep_the_note
from .site import Site


def create_app() -> FastAPI:
    """A factory for uvicorn. The store is the one that the environment's settings name."""
    settings, store = WebSettings.read(), Store()
    OpenIdSettings.read()  # so that a wrong setting stops the service, and not a sign-in
    site = Site(store, settings)

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        yield
        store.close()

    def store_version() -> tuple[int | None, int]:
        """Every publication records work in its own transaction. A stranger's failed sign-in does not."""
        with store.database.read() as connection:
            return connection.scalar(sa.select(sa.func.max(work.c.id))), hash(site.profile())

    app = FastAPI(
        title="Longcurve",
        summary=f"Discount curves published by {site.profile().name}.",
        version=version("longcurve"),
        lifespan=lifespan,
        docs_url=None,  # both load scripts from another host
        redoc_url=None,
        redirect_slashes=False,  # its absolute address would be wrong behind a proxy
    )
    app.state.site = site
    for routes in (public, sign_in, queue):
        app.include_router(routes.router)
    without_422(app)
    for kind in (HTTPException, RequestValidationError, Refusal, Exception):
        app.add_exception_handler(kind, error_reply)
    for lapse in (SignInNeeded, OutOfDateForm):
        app.add_exception_handler(lapse, keep_the_note)
    app.add_middleware(ReplyCache, read_version=store_version, most_bytes=settings.reply_cache_bytes)
    app.add_middleware(SecurityHeaders)
    return app
