"""The tables that only the service writes."""

import sqlalchemy as sa

from .tables import UtcTime, identity, metadata, required

# What the last look at a series found. It is slow to work out, and a page needs it at once.
surveys = sa.Table(
    "surveys",
    metadata,
    required("series", sa.Text, primary_key=True),
    required("seen_work_id", sa.Integer),  # the last change of inputs that it took into account
    required("found", sa.JSON),
)

set_aside = sa.Table(
    "set_aside",
    metadata,
    identity(),
    required("name", sa.Text),  # under inbox/
    required("at", UtcTime),
    required("why", sa.Text),
    required("key", sa.Text),  # where it is now
)

# Files that are ingested and still in the inbox. A second ingest could undo a later correction.
taken_files = sa.Table(
    "taken_files", metadata, required("name", sa.Text, primary_key=True), required("sha256", sa.Text)
)

# How each feed fared when it was last fetched.
feeds = sa.Table(
    "feeds",
    metadata,
    required("name", sa.Text, primary_key=True),
    required("tried_at", UtcTime),
    required("result", sa.Text),
    sa.Column("newest", sa.Date),
    sa.Column("problem", sa.Text),
    required("failures", sa.Integer, server_default="0"),  # in a row
)

# Why a piece of work is still not done, or was given up.
failures = sa.Table(
    "failures",
    metadata,
    required("work_id", sa.Integer, sa.ForeignKey("work.id"), primary_key=True),
    required("why", sa.Text),
    required("attempts", sa.Integer, server_default="1"),
    sa.Column("at", UtcTime),  # of the last one
)

# Each worker's last sign of life.
workers = sa.Table(
    "workers",
    metadata,
    required("name", sa.Text, primary_key=True),
    required("seen_at", UtcTime),
    required("troubles", sa.JSON),
)

# Who is doing what, so that workers do not do it twice. A dead worker's lease runs out.
leases = sa.Table(
    "leases",
    metadata,
    required("name", sa.Text, primary_key=True),
    required("holder", sa.Text),
    required("until", UtcTime),
)
