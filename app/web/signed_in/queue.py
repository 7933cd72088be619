"""Everything under /review: the queue, a build on request, and the routes of its other pages."""

from fastapi import APIRouter, Depends, Request, Response

from ....core.errors import Refusal
from ....core.months import describe_months
from ....core.review.findings import Severity, grouped
from ....core.review.release import DRAFTS, Status
from ....core.review.subjects import parse_subject
from ....flows.steps.access.accounts import Role
from ....flows.steps.background.health import health
from ....flows.steps.due.agenda import agenda
from ....flows.steps.due.upcoming import upcoming
from ....flows.steps.releases.build import build
from ....flows.steps.releases.cautions import earlier_rejections
from ....flows.steps.rule_books.in_force import edition_books
from ....infra.clock import now
from ....infra.database.releases import find_publications, findings_of
from ....infra.database.stored_inputs import inputs_version
from ....infra.rule_books import series_files
from ..errors import NotFound
from ..rendering import page
from ..site import Site, ThisSite
from . import drafts, editions, judgements, notices, trail, uploads
from .access import Posted, SignedIn, current_session, field
from .blank_files import TEMPLATES
from .carried import Carried, carried, shown
from .drafting import answer
from .trail import AUDIT_ENTRIES_PER_PAGE, audit_trail  # noqa: F401 (released under this module)

_METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"]

router = APIRouter(prefix="/review", dependencies=[Depends(current_session)], include_in_schema=False)
router.include_router(drafts.router)
router.include_router(judgements.router)
router.include_router(editions.router)
router.include_router(notices.router)
router.include_router(uploads.router)
router.include_router(trail.router)


@router.api_route("", methods=["GET", "HEAD"])
@router.get("/")
def queue(request: Request, site: ThisSite) -> Response:
    return shown(request, site, _queue_page(request, site, carried(request, site)))


@router.post("/build")
def build_on_request(request: Request, site: ThisSite, session: SignedIn, form: Posted) -> Response:
    session.require(Role.PREPARER, "build")
    asked = {name: field(form, name).strip() for name in ("series", "month")}
    return answer(
        request,
        site,
        "/review",
        asked,
        lambda: build(site.store, asked["series"], parse_subject(asked["month"]), session.user.name),
    )


@router.api_route("", methods=_METHODS)
@router.api_route("/{_rest:path}", methods=_METHODS)
def anything_else() -> None:
    """So that a stranger is sent to sign in here too, and learns nothing from a 404."""
    raise NotFound


def _queue_page(request: Request, site: Site, left: Carried) -> Response:
    with site.store.database.read() as connection:
        releases = find_publications(connection, statuses=(*DRAFTS, Status.APPROVED))
        concerns = {
            release.id: grouped(findings_of(connection, release), Severity.BLOCKING, Severity.WARNING)
            for release in releases
            if release.status in (Status.BLOCKED, Status.IN_REVIEW)
        }
        has_inputs = inputs_version(connection) > 0
    due, coming, names, fault = None, [], [], None
    news: dict[str, object] = {"waiting_books": {}, "without_edition": []}
    try:
        due, names = agenda(site.store), list({**series_files(site.store.home), **edition_books(site.store)})
        news = editions.rule_book_news(site.store)
        coming = upcoming(site.store, now().date())
    except Refusal as error:  # a faulty rule book must not hide the drafts
        fault = error
    said = [(entry.series, entry.month, entry.lacks) for entry in coming]
    return page(
        request,
        "review/queue.html",
        left.status,
        releases=releases,
        concerns=concerns,
        rejected_before=[
            each.id for each in releases if each.id in concerns and earlier_rejections(site.store, each)
        ],
        agenda=due,
        **news,
        upcoming=coming,
        waiting=[
            each for each in (due.waiting if due else []) if (each.series, each.month, each.lacks) not in said
        ],
        has_inputs=has_inputs,
        templates=TEMPLATES.values(),
        health=health(site.store),
        fault=fault,
        series_names=names,
        asked=[left.typed.get(name, "") for name in ("series", "month")],
        remark=left.remark,
        refusal=left.refusal,
        describe_months=describe_months,
        now=now(),
    )
