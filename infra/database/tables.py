"""The tables of the store. A change here needs a migration, and a test compares the two."""

import datetime as dt
from typing import Any

import sqlalchemy as sa


class UtcTime(sa.TypeDecorator[dt.datetime]):
    """SQLite keeps no time zone, so every time goes in and comes out as UTC."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: dt.datetime | None, dialect: sa.Dialect) -> dt.datetime | None:
        return value and value.astimezone(dt.UTC)

    def process_result_value(self, value: dt.datetime | None, dialect: sa.Dialect) -> dt.datetime | None:
        return value and (value.astimezone(dt.UTC) if value.tzinfo else value.replace(tzinfo=dt.UTC))


metadata = sa.MetaData()


def required(name: str, kind: Any, *more: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *more, nullable=False, **options)


def identity() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True)


def inserted_id(connection: sa.Connection, insert: sa.Insert) -> int:
    """Not by `returning`, which SQLite 3.34 lacks: RHEL 9 has that version."""
    key = connection.execute(insert).inserted_primary_key
    assert key is not None
    return int(key[0])


def _of_release(**options: Any) -> sa.Column[int]:
    return required("release_id", sa.Integer, sa.ForeignKey("releases.id"), **options)


facts = sa.Table("facts", metadata, required("name", sa.Text, primary_key=True), required("value", sa.Text))

input_files = sa.Table(
    "input_files",
    metadata,
    identity(),
    required("sha256", sa.Text),
    required("options", sa.Text),  # the --as pairs, as JSON: the same bytes may be read in two ways
    required("name", sa.Text),
    required("kind", sa.Text),
    required("size_bytes", sa.BigInteger),
    required("row_count", sa.Integer),
    required("rows_sha256", sa.Text),
    required("warnings", sa.JSON),
    required("suppliers", sa.JSON),
    required("sequence", sa.Integer),  # where files disagree, the higher one's rows are current
    required("ingested_at", UtcTime),
    sa.Column("withdrawn_at", UtcTime),
    sa.Column("public_warnings", sa.JSON),  # each of `warnings`, without any quote
    sa.UniqueConstraint("sha256", "rows_sha256", name="one_row_per_reading"),
)


def _input_rows(name: str, *columns: sa.Column[Any]) -> sa.Table:
    """Rows are only ever added. The columns are the fields of the row's type, in order."""
    file_id = required("file_id", sa.Integer, sa.ForeignKey("input_files.id"), primary_key=True)
    position = required("position", sa.Integer, primary_key=True)
    return sa.Table(name, metadata, file_id, position, *columns, sqlite_with_rowid=False)


def _dated_rows(name: str, *columns: sa.Column[Any]) -> sa.Table:
    table = _input_rows(name, required("date", sa.Date), required("currency", sa.Text), *columns)
    # The date first: rows mostly arrive in its order, which makes the index quick to fill.
    sa.Index(f"{name}_by_date", table.c.date, table.c.currency)
    return table


def _spread_rows(name: str, *columns: sa.Column[Any]) -> sa.Table:
    table = _input_rows(name, required("date", sa.Date), *columns)
    sa.Index(f"{name}_by_date", table.c.date)
    return table


INPUT_ROWS = {
    "quotes": _dated_rows(
        "quotes",
        required("instrument", sa.Text),
        required("tenor_months", sa.Integer),
        required("source", sa.Text),
        required("rate_pct", sa.Double),
    ),
    "adjustments": _dated_rows(
        "adjustments",
        required("country", sa.Text),
        sa.Column("cra_bp", sa.Double),
        sa.Column("va_bp", sa.Double),
        required("source", sa.Text, server_default=""),
        sa.Column("risk_corrected_spread_bp", sa.Double),
        sa.Column("debt_share_pct", sa.Double),
    ),
    "bonds": _dated_rows(
        "bonds",
        required("id", sa.Text),
        required("coupon_pct", sa.Double),
        required("maturity", sa.Date),
        required("frequency", sa.Integer),
        sa.Column("dirty_price", sa.Double),
        sa.Column("clean_price", sa.Double),
        sa.Column("yield_pct", sa.Double),
        sa.Column("issuer", sa.Text),
        sa.Column("outstanding", sa.Double),
        sa.Column("volume", sa.Double),
        sa.Column("callable", sa.Boolean),
    ),
    "priced_flows": _dated_rows(
        "priced_flows",
        required("id", sa.Text),
        required("time", sa.Double),
        required("price", sa.Double),
        required("amount", sa.Double),
    ),
    "macro": _input_rows(
        "macro",
        required("year", sa.Integer),
        required("area", sa.Text),
        required("indicator", sa.Text),
        required("value", sa.Text),  # a decimal, exactly as given
    ),
    "long_term_spreads": _spread_rows(
        "long_term_spreads",
        required("area", sa.Text),
        required("sector", sa.Text),
        sa.Column("cqs", sa.Integer),
        required("maturity", sa.Integer),
        required("spread_pct", sa.Double),
    ),
    "transitions": _spread_rows(
        "transitions",
        required("sector", sa.Text),
        required("cqs", sa.Integer),
        *(required(f"to_{state}_pct", sa.Double) for state in (*range(7), "default")),
    ),
    "default_probabilities": _spread_rows(
        "default_probabilities",
        required("sector", sa.Text),
        required("cqs", sa.Integer),
        required("maturity", sa.Integer),
        required("default_probability", sa.Double),
    ),
    "judgements": _dated_rows(
        "judgements",
        required("series", sa.Text),
        required("tenor_months", sa.Integer),
        required("action", sa.Text),
        sa.Column("rate_pct", sa.Double),
        required("reason", sa.Text),
    ),
}

releases = sa.Table(
    "releases",
    metadata,
    identity(),
    required("series", sa.Text),
    required("month", sa.Text),
    required("revision", sa.Integer),
    required("status", sa.Text),
    required("digest", sa.Text),  # of the draft: its rules, inputs and files
    required("fingerprint", sa.Text),  # of all that the draft was made from, known before it is rendered
    required("rules_sha256", sa.Text),
    required("inputs_sha256", sa.Text),
    required("files", sa.JSON),
    required("publisher", sa.Text),
    required("software_version", sa.Text),
    sa.Column("last_month_id", sa.Integer, sa.ForeignKey("releases.id")),
    required("prepared_by", sa.Text),
    required("prepared_at", UtcTime),
    required("contributors", sa.JSON),  # who may not approve it
    sa.Column("decided_by", sa.Text),
    sa.Column("decided_at", UtcTime),
    sa.Column("note", sa.Text),
    sa.Column("release_at", UtcTime),
    sa.Column("manifest", sa.Text),
    sa.Column("publishing_since", UtcTime),
    sa.Column("published_at", UtcTime),
    sa.Column("edition", sa.Integer),
    sa.Index(
        "one_release_per_revision",
        "series",
        "month",
        "revision",
        unique=True,
        sqlite_where=sa.text("status <> 'replaced'"),
        postgresql_where=sa.text("status <> 'replaced'"),
    ),
    sa.Index("releases_by_month", "series", "month"),
    sa.Index("releases_by_status", "status"),
)

# Apart from `releases`, so that listing those stays cheap.
release_sources = sa.Table(
    "release_sources",
    metadata,
    _of_release(primary_key=True),
    required("rules", sa.Text),
    required("inputs", sa.Text),
    required("files", sa.JSON),
)

curve_points = sa.Table(
    "curve_points",
    metadata,
    _of_release(primary_key=True),
    required("curve", sa.Text, primary_key=True),
    required("variant", sa.Text, primary_key=True),
    required("maturity", sa.Integer, primary_key=True),
    # Text, because the printed digits are the official figure.
    required("spot_rate", sa.Text),
    required("forward_rate", sa.Text),
    required("discount_factor", sa.Text),
    sqlite_with_rowid=False,
)

findings = sa.Table(
    "findings",
    metadata,
    _of_release(primary_key=True),
    required("position", sa.Integer, primary_key=True),
    required("check_name", sa.Text),
    required("severity", sa.Text),
    required("curve", sa.Text),
    required("message", sa.Text),
    required("measured", sa.Double),
    required("limit_value", sa.Double),
    required("unit", sa.Text),
    sa.Column("tenor", sa.Text),
    sa.Column("private_message", sa.Text),
)

ufrs = sa.Table(
    "ufrs",
    metadata,
    _of_release(primary_key=True),
    required("curve", sa.Text, primary_key=True),
    required("year", sa.Integer, primary_key=True),
    sa.Column("benchmark_pct", sa.Text),
    required("ufr_pct", sa.Text),
    required("reason", sa.Text),
)

audit = sa.Table(
    "audit",
    metadata,
    required("id", sa.Integer, primary_key=True, autoincrement=False),
    required("at", UtcTime),
    required("actor", sa.Text),
    required("action", sa.Text),
    required("subject", sa.Text),
    required("detail", sa.Text),
    required("sha256", sa.Text),
)

signing_keys = sa.Table(
    "signing_keys",
    metadata,
    required("key_id", sa.Text, primary_key=True),
    required("public_pem", sa.Text),
    required("first_used_at", UtcTime),
)

# What is due, recorded in the same transaction as its cause: an event may be lost, but this is not.
work = sa.Table(
    "work",
    metadata,
    identity(),
    required("kind", sa.Text),
    required("subject", sa.Text),
    required("created_at", UtcTime),
    sa.Column("done_at", UtcTime, index=True),
)
