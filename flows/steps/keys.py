"""The keys that have signed this store's manifests."""

import sqlalchemy as sa
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ...core.review.release import checked_name
from ...infra import signing
from ...infra.clock import now
from ...infra.database import audit
from ...infra.database.tables import signing_keys
from ...infra.store import Store


def public_key_path(key_id: str) -> str:
    """Under public/."""
    return f"keys/{key_id}.pem"


def known_keys(connection: sa.Connection) -> dict[str, str]:
    """Each public key in PEM by its id, oldest first."""
    rows = connection.execute(sa.select(signing_keys).order_by(signing_keys.c.first_used_at))
    return {row.key_id: row.public_pem for row in rows}


def register_key(connection: sa.Connection, key: Ed25519PublicKey, by: str) -> None:
    key_id = signing.key_id(key)
    if key_id not in known_keys(connection):
        values = {"key_id": key_id, "public_pem": signing.public_pem(key), "first_used_at": now()}
        connection.execute(signing_keys.insert().values(values))
        audit.record(connection, by, "took key into use", key_id)


def rotate_key(store: Store, by: str) -> Ed25519PublicKey:
    """Later approvals are signed with a new key, which is published with the first of them."""
    by = checked_name(by)
    with store.database.write() as connection:
        key = signing.replace_signing_key(store.settings).public_key()
        register_key(connection, key, by)
    return key
