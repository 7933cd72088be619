"""What every page of a series shows around its own content."""

from typing import Any

from ....core.review.release import Release
from ....flows.steps.releases.stored import SPREADS
from ....infra.database import public_releases
from ..site import Site


def series_frame(site: Site, release: Release) -> dict[str, Any]:
    """For a page's template. The series is as this release's rules describe it."""
    with site.store.database.read() as connection:
        frame = {
            "series": public_releases.series_of(connection, release),
            "has_spreads": public_releases.has_published_file(connection, release.series, SPREADS),
        }
    return frame | {"is_demo": site.store.is_demo}
