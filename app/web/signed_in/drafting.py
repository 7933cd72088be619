"""The answer to a form that makes a draft."""

from collections.abc import Callable, Mapping

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from ....core.errors import Refusal
from ....flows.steps.releases.build import Built, Outcome
from ....flows.steps.releases.cautions import stands
from ..errors import status_of
from ..site import Site
from .carried import Carried, redirect_carrying


def answer(
    request: Request, site: Site, page: str, typed: Mapping[str, str], draft: Callable[[], Built]
) -> Response:
    """On to the draft; or else back to the form's page, with the reason and what was typed."""
    try:
        built = draft()
    except Refusal as refusal:
        return redirect_carrying(request, site, page, Carried(refusal, typed, status=status_of(refusal)))
    if built.outcome is Outcome.AS_PUBLISHED:
        return redirect_carrying(request, site, page, Carried(typed=typed, remark=stands(built.release)))
    return RedirectResponse(f"/review/drafts/{built.release.id}", 303)
