"""What every page of a series shows around its own content."""

from typing import Any

from ....core.review.release import PUBLIC, Release
from ....core.review.subjects import RULES
from ....flows.steps.releases.stored import SPREADS
from ....infra.database import public_releases
from ....infra.database.releases import find_announcements
from ..site import Site


def series_frame(site: Site, release: Release) -> dict[str, Any]:
    """For a page's template. The series is as this release's rules describe it."""
    series = release.series
    with site.store.database.read() as connection:
        has_months = public_releases.find_published(connection, series) is not None
        views = {
            "history": has_months,
            "ufr": has_months or bool(find_announcements(connection, series, PUBLIC)),
            "spreads": public_releases.has_published_file(connection, series, SPREADS),
            "rules": public_releases.find_published(connection, series, RULES) is not None,
        }
        frame = {
            "series": public_releases.series_of(connection, release),
            "views": [name for name, is_there in views.items() if is_there],
            "notices_on": public_releases.notices_by_release(connection, series),
            "retracted": public_releases.without_figures(connection, series),
        }
    return frame | {"is_demo": site.store.is_demo}
