"""Format 2 of the store. Every row and digest of format 1 stays as it is."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _guard_audit_trail()
    op.create_table(
        "feeds",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("tried_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("result", sa.Text, nullable=False),
        sa.Column("newest", sa.Date),
        sa.Column("problem", sa.Text),
    )
    op.add_column("failures", sa.Column("attempts", sa.Integer, nullable=False, server_default="1"))
    op.add_column("failures", sa.Column("at", sa.DateTime(timezone=True)))
    op.create_table(
        "workers",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("troubles", sa.JSON, nullable=False),
    )
    op.add_column("findings", sa.Column("tenor", sa.Text))
    _add_spread_inputs()


def _add_spread_inputs() -> None:
    states = (*range(7), "default")
    tables: dict[str, dict[str, Any]] = {
        "long_term_spreads": {
            "area": sa.Text,
            "sector": sa.Text,
            "cqs": sa.Integer,
            "maturity": sa.Integer,
            "spread_pct": sa.Double,
        },
        "transitions": {
            "sector": sa.Text,
            "cqs": sa.Integer,
            **{f"to_{state}_pct": sa.Double for state in states},
        },
        "default_probabilities": {
            "sector": sa.Text,
            "cqs": sa.Integer,
            "maturity": sa.Integer,
            "default_probability": sa.Double,
        },
    }
    for table, columns in tables.items():
        op.create_table(
            table,
            sa.Column("file_id", sa.Integer, sa.ForeignKey("input_files.id"), primary_key=True),
            sa.Column("position", sa.Integer, primary_key=True),
            sa.Column("date", sa.Date, nullable=False),
            *(
                sa.Column(name, kind, nullable=(table, name) == ("long_term_spreads", "cqs"))
                for name, kind in columns.items()
            ),
            sqlite_with_rowid=False,
        )
        op.create_index(f"{table}_by_date", table, ["date"])


def _guard_audit_trail() -> None:
    message = "audit entries are only added"
    if op.get_bind().dialect.name == "sqlite":
        events = {
            "update": "UPDATE ON audit",
            "delete": "DELETE ON audit",
            # INSERT OR REPLACE removes the old row without running a trigger on DELETE.
            "replace": "INSERT ON audit WHEN EXISTS (SELECT 1 FROM audit WHERE id = NEW.id)",
        }
        for name, event in events.items():
            op.execute(
                f"CREATE TRIGGER audit_refuses_{name} BEFORE {event} "
                f"BEGIN SELECT RAISE(ABORT, '{message}'); END"
            )
    else:
        op.execute(
            "CREATE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql "
            f"AS $$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{message}'; END $$"
        )
        op.execute(
            "CREATE TRIGGER audit_refuses_changes BEFORE UPDATE OR DELETE OR TRUNCATE ON audit "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change()"
        )
