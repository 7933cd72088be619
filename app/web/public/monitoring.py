"""What a load balancer and Prometheus ask for."""

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest

from ....core.review.release import Status
from ....flows.steps.background.health import health
from ....flows.steps.due.agenda import late_releases
from ....flows.steps.releases.holds import holds
from ....infra.clock import now
from ....infra.database.feed_states import feed_states
from ....infra.database.inbox import set_aside_files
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
        set_aside = set_aside_files(connection)
        failing = [feed for feed in feed_states(connection) if feed.problem]
    service = health(site.store)
    seen = service.worker_seen_at.timestamp() if service.worker_seen_at else 0
    age_seconds = max(((now() - draft.prepared_at).total_seconds() for draft in waiting), default=0)
    registry = CollectorRegistry()
    for name, meaning, value in (
        ("oldest_waiting_draft_age_seconds", "Age of the oldest draft in review; 0 if none.", age_seconds),
        ("waiting_drafts", "Drafts in review.", len(waiting)),
        ("blocked_drafts", "Drafts that a check has blocked.", len(blocked)),
        ("held_releases", "Approvals held by a change of inputs or rules.", len(holds(site.store))),
        ("failing_feeds", "Feeds that failed or were stale when last fetched.", len(failing)),
        ("late_releases", "Releases that are past their deadline.", len(late_releases(site.store))),
        ("worker_last_seen_timestamp_seconds", "When a worker was last alive; 0 if never.", seen),
        ("worker_troubles", "Things that a worker cannot do, such as read the inbox.", len(service.troubles)),
        (
            "oldest_due_work_age_seconds",
            "How long the oldest work has been due; 0 if none is.",
            service.oldest_due_age.total_seconds(),
        ),
        ("overdue_approvals", "Approvals past their time of release, and not out.", len(service.overdue)),
        ("lost_notices", "Notices given up in the last three days.", len(service.lost_notices)),
        ("set_aside_files", "Files from the inbox that were not ingested.", len(set_aside)),
    ):
        Gauge(name, meaning, namespace="longcurve", registry=registry).set(value)
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)
