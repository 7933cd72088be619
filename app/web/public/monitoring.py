"""What a load balancer and Prometheus ask for."""

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest

from ....core.review.release import Status
from ....flows.steps.due.agenda import late_releases
from ....flows.steps.releases.holds import holds
from ....infra.clock import now
from ....infra.database.releases import find_releases
from ..site import ThisSite
from .replies import documented

router = APIRouter()


@router.get("/healthz")
@router.head("/healthz", include_in_schema=False)
async def get_health() -> dict[str, str]:
    """The process is alive. It does not ask the store, since a restart would not mend that."""
    return {"status": "ok"}


@router.get(
    "/metrics", response_class=Response, responses=documented(503, gives=["text/plain"], tagged=False)
)
def get_metrics(site: ThisSite) -> Response:
    """For Prometheus. They are read from the store, so every web process gives the same."""
    with site.store.database.read() as connection:
        waiting = find_releases(connection, statuses=[Status.IN_REVIEW])
        blocked = find_releases(connection, statuses=[Status.BLOCKED])
    age_seconds = max(((now() - draft.prepared_at).total_seconds() for draft in waiting), default=0)
    registry = CollectorRegistry()
    for name, meaning, value in (
        ("oldest_waiting_draft_age_seconds", "Age of the oldest draft in review; 0 if none.", age_seconds),
        ("waiting_drafts", "Drafts in review.", len(waiting)),
        ("blocked_drafts", "Drafts that a check has blocked.", len(blocked)),
        ("held_releases", "Approvals that are held, since their inputs changed.", len(holds(site.store))),
        ("late_releases", "Releases that are past their deadline.", len(late_releases(site.store))),
    ):
        Gauge(name, meaning, namespace="longcurve", registry=registry).set(value)
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)
