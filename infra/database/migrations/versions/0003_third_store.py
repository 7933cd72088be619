"""Format 3 of the store. Every row and digest of format 2 stays as it is."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("adjustments", sa.Column("source", sa.Text, nullable=False, server_default=""))
    op.add_column("adjustments", sa.Column("risk_corrected_spread_bp", sa.Double))
    op.add_column("adjustments", sa.Column("debt_share_pct", sa.Double))
    op.add_column("input_files", sa.Column("public_warnings", sa.JSON))
    op.add_column("releases", sa.Column("edition", sa.Integer))
    op.add_column("findings", sa.Column("private_message", sa.Text))
    op.add_column("feeds", sa.Column("failures", sa.Integer, nullable=False, server_default="0"))
    op.add_column("users", sa.Column("sso_subject", sa.Text))
    op.create_table(
        "judgements",
        sa.Column("file_id", sa.Integer, sa.ForeignKey("input_files.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("currency", sa.Text, nullable=False),
        sa.Column("series", sa.Text, nullable=False),
        sa.Column("tenor_months", sa.Integer, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("rate_pct", sa.Double),
        sa.Column("reason", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("judgements_by_date", "judgements", ["date", "currency"])
    op.create_table(
        "saved_results",
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("user_name", sa.Text, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("html", sa.Text, nullable=False),
    )
