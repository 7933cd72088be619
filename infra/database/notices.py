"""Retractions and errata, as the store keeps them."""

import json
from typing import NamedTuple

import sqlalchemy as sa

from ...core.errors import Refusal
from ...core.review.notice import Notice
from ...core.review.release import PUBLIC, Release, Status
from ...core.review.subjects import NOTICES
from .releases import find_publications, sources_of


class PublishedNotice(NamedTuple):
    release: Release  # its `last_month_id` is the id of the revision that it is about
    notice: Notice


def notice_of(connection: sa.Connection, release: Release) -> Notice:
    if (sources := sources_of(connection, release)) is None:
        raise Refusal(f"The stored text of {release} is missing. Run `longcurve verify`.")
    return Notice.read(json.loads(sources.rules)["notice"], str(release))


def published_notices(connection: sa.Connection, series: str | None = None) -> list[PublishedNotice]:
    """By series, and oldest first. A retraction counts from the moment that its revision is marked."""
    found = find_publications(connection, series, NOTICES, (*PUBLIC, Status.APPROVED))
    return [PublishedNotice(each, notice_of(connection, each)) for each in found if each.published_at]
