"""The web service."""

from fastapi import FastAPI

from ...infra.store import Store


def create_app() -> FastAPI:
    """A factory for uvicorn. The store is the one that the environment's settings name."""
    app = FastAPI(title="Longcurve", docs_url=None, redoc_url=None)
    app.state.store = Store()

    @app.get("/healthz")
    async def healthz() -> dict[str, str]:
        return {"status": "ok"}

    return app
