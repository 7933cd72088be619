"""Format 2 of the store. Every row and digest of format 1 stays as it is."""

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    pass
