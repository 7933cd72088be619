"""Format 2 of the store. Every row and digest of format 1 stays as it is."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("findings", sa.Column("tenor", sa.Text))
