"""A preparer's upload, the stored input files, and withdrawing one."""

import json
import re
from collections.abc import AsyncIterator
from typing import Annotated, Any

import typer
from fastapi import APIRouter, Depends, Path, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData, UploadFile

from ....core.errors import Refusal
from ....core.review.release import LONGEST_NOTE
from ....flows.steps.access.accounts import Role
from ....flows.steps.inputs.ingest import ingest, read_arrivals, withdraw
from ....flows.steps.inputs.order import require_agreement
from ....flows.steps.inputs.preview import preview_ingest, preview_withdrawal
from ....flows.steps.releases.cautions import too_early_rows
from ....flows.steps.releases.holds import holds, note_holds
from ....infra.database import audit
from ....infra.database.stored_inputs import StoredFile, stored_files
from ....infra.database.tables import input_files
from ...cli.common import parse_pairs
from ..errors import NotFound, status_of
from ..rendering import file_reply, page
from ..site import Site, ThisSite
from . import blank_files
from .access import Posted, SignedIn, checked_form, field

FILES_LISTED = 100

Digest = Annotated[str, Path(pattern="^[0-9a-f]{64}$")]

router = APIRouter()
router.include_router(blank_files.router)


async def _upload_form(request: Request, site: ThisSite, session: SignedIn) -> AsyncIterator[FormData]:
    session.require(Role.PREPARER, "upload")
    async with checked_form(request, session.token, site.settings.max_upload_bytes) as form:
        yield form


@router.get("/inputs")
def inputs_page(request: Request, site: ThisSite) -> Response:
    return _page(request, site)


@router.post("/inputs")
def upload(
    request: Request, site: ThisSite, session: SignedIn, form: Annotated[FormData, Depends(_upload_form)]
) -> Response:
    chosen = [file for file in form.getlist("files") if isinstance(file, UploadFile)]
    files = [(file.filename, file.file.read()) for file in chosen if file.filename]
    options = field(form, "as")
    try:
        if not files:
            raise Refusal("Choose a file.")
        arrivals = read_arrivals(files, _options(options))
        require_agreement([arrival.read for arrival in arrivals])
        preview = preview_ingest(site.store, arrivals)
        stored = None if field(form, "dry_run") else ingest(site.store, arrivals, session.user.name)
    except Refusal as refusal:
        return _page(request, site, status_of(refusal), options=options, refusal=refusal)
    return _page(
        request,
        site,
        options=options,
        arrivals=arrivals,
        stored=stored,
        preview=preview,
        too_early=[too_early_rows(arrival.read.rows) for arrival in arrivals],
        held=[hold.release.id for hold in note_holds(site.store)] if stored else [],
    )


@router.get("/inputs/{digest}")
def input_file(site: ThisSite, digest: Digest) -> Response:
    """As it arrived. It is served as a download of no type, whatever its name says."""
    file = _readings(site, digest)[0]
    if (content := site.store.storage.read(file.key)) is None:
        raise NotFound
    return file_reply(digest, content, file.name)


@router.get("/files/{digest}")
def file_page(request: Request, site: ThisSite, digest: Digest) -> Response:
    return _file_page(request, site, digest)


@router.post("/files/{digest}/withdraw")
def withdraw_file(
    request: Request, site: ThisSite, session: SignedIn, form: Posted, digest: Digest
) -> Response:
    session.require(Role.PREPARER, "withdraw a file")
    try:
        withdraw(site.store, digest, field(form, "reason"), session.user.name)
    except Refusal as refusal:
        return _file_page(request, site, digest, refusal, field(form, "reason"))
    note_holds(site.store)
    return RedirectResponse(f"/review/files/{digest}", 303)


def _readings(site: Site, digest: str) -> list[StoredFile]:
    """One for each set of reading options under which these bytes gave other rows."""
    with site.store.database.read() as connection:
        files = stored_files(connection, input_files.c.sha256 == digest)
    if not files:
        raise NotFound("There is no such input file.")
    return files


def _file_page(
    request: Request, site: Site, digest: str, refusal: Refusal | None = None, typed: str = ""
) -> Response:
    readings = _readings(site, digest)
    in_use = [file for file in readings if not file.withdrawn_at]
    with site.store.database.read() as connection:
        withdrawals = audit.entries(connection, audit.has_action("withdrew"))
    return page(
        request,
        "review/file.html",
        status_of(refusal) if refusal else 200,
        readings=in_use or readings,
        is_in_use=bool(in_use),
        withdrawal=next((entry for entry in withdrawals if entry.details.get("sha256") == digest), None),
        preview=preview_withdrawal(site.store, in_use or readings),
        held=[hold.release.id for hold in holds(site.store)],
        options_of=lambda file: json.loads(file.options),
        refusal=refusal,
        typed=typed,
        longest_note=LONGEST_NOTE,
    )


def _options(text: str) -> dict[str, str]:
    """From `currency=EUR source=dutch`. A value may hold spaces, as a sheet's name does."""
    text = re.sub(r"(^|\s)--as\s", " ", text).strip()
    try:
        return parse_pairs(re.split(r"\s+(?=\w+=)", text) if text else [], "--as")
    except typer.BadParameter as error:
        raise Refusal(f"Reading options: {error.message}.") from None


def _page(request: Request, site: Site, status: int = 200, **outcome: Any) -> Response:
    with site.store.database.read() as connection:
        files = sorted(stored_files(connection), key=lambda file: -file.sequence)
    return page(
        request,
        "review/inputs.html",
        status,
        **{"options": "", "refusal": None, "arrivals": [], "stored": None, **outcome},
        templates=blank_files.TEMPLATES.values(),
        files=files[:FILES_LISTED],
        file_count=len(files),
        most_bytes=site.settings.max_upload_bytes,
        is_demo=site.store.is_demo,
    )
