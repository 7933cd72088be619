"""A preparer's upload, and the stored input files."""

import re
from collections.abc import AsyncIterator
from typing import Annotated, Any

import typer
from fastapi import APIRouter, Depends, Path, Request, Response
from starlette.datastructures import FormData, UploadFile

from ....core.errors import Refusal
from ....flows.steps.access.accounts import Role
from ....flows.steps.inputs.ingest import ingest, read_arrivals
from ....infra.database.stored_inputs import stored_files
from ....infra.database.tables import input_files
from ...cli.common import parse_pairs
from ..errors import NotFound, status_of
from ..rendering import file_reply, page
from ..site import Site, ThisSite
from .access import SignedIn, checked_form, field

FILES_LISTED = 100

router = APIRouter()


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
        stored = None if field(form, "dry_run") else ingest(site.store, arrivals, session.user.name)
    except Refusal as refusal:
        return _page(request, site, status_of(refusal), options=options, refusal=refusal)
    return _page(request, site, options=options, arrivals=arrivals, stored=stored)


@router.get("/inputs/{digest}")
def input_file(site: ThisSite, digest: Annotated[str, Path(pattern="^[0-9a-f]{64}$")]) -> Response:
    """As it arrived. It is served as a download of no type, whatever its name says."""
    with site.store.database.read() as connection:
        files = stored_files(connection, input_files.c.sha256 == digest)
    content = site.store.storage.read(files[0].key) if files else None
    if content is None:
        raise NotFound
    return file_reply(digest, content, files[0].name)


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
        files=files[:FILES_LISTED],
        file_count=len(files),
        most_bytes=site.settings.max_upload_bytes,
        is_demo=site.store.is_demo,
    )
