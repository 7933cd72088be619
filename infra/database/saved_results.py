"""The result of a form that is too long for a cookie, kept for the page that the form redirects to."""

import datetime as dt
import uuid

import sqlalchemy as sa

from ..clock import now
from .tables import UtcTime, metadata, required

_KEPT = dt.timedelta(days=1)

saved_results = sa.Table(
    "saved_results",
    metadata,
    required("key", sa.Text, primary_key=True),
    required("user_name", sa.Text),
    required("at", UtcTime),
    required("html", sa.Text),
)


def save_result(connection: sa.Connection, user_name: str, html: str) -> str:
    """Returns its key."""
    key = uuid.uuid4().hex
    connection.execute(saved_results.delete().where(saved_results.c.at < now() - _KEPT))
    connection.execute(saved_results.insert().values(key=key, user_name=user_name, at=now(), html=html))
    return key


def saved_result(connection: sa.Connection, user_name: str, key: str) -> str | None:
    own = saved_results.c
    html: str | None = connection.scalar(
        sa.select(own.html).where(own.key == key, own.user_name == user_name)
    )
    return html
