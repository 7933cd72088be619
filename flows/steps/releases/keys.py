"""The keys that have signed this store's manifests."""

import datetime as dt
import json
from typing import Any

import sqlalchemy as sa
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from ....core.errors import Refusal
from ....core.review.release import checked_name
from ....infra import signing
from ....infra.clock import now
from ....infra.database import audit
from ....infra.database.tables import signing_keys
from ....infra.store import Store

KEY_TAKEN = "took key into use"


def public_key_path(key_id: str) -> str:
    """Under public/."""
    return f"keys/{key_id}.pem"


def known_keys(connection: sa.Connection) -> dict[str, str]:
    """Each public key in PEM by its id, oldest first."""
    rows = connection.execute(sa.select(signing_keys).order_by(signing_keys.c.first_used_at))
    return {row.key_id: row.public_pem for row in rows}


def current_key(store: Store, connection: sa.Connection) -> Ed25519PrivateKey:
    """Only a store that has never signed makes its own key: readers would not know a silent replacement."""
    known, path = list(known_keys(connection)), signing.key_file(store.settings)
    remedy = "Put the current key there, or make a new one with `longcurve key rotate`."
    if known and not path.exists():
        raise Refusal(f"This store signs with key {known[-1]}, and {path} is missing. {remedy}")
    key = signing.signing_key(store.settings)
    if (key_id := signing.key_id(key.public_key())) in known[:-1]:
        raise Refusal(f"{path} holds key {key_id}, which has been replaced by {known[-1]}. {remedy}")
    if known and key_id not in known:
        raise Refusal(
            f"This store signs with key {known[-1]}, and {path} holds another, {key_id}. Put the store's key "
            "there. To replace that by this one, run `longcurve key rotate --existing`."
        )
    return key


def key_to_hand_out(store: Store, by: str) -> Ed25519PublicKey:
    """Readers will trust it, so from now on it is the store's key, even if it has signed nothing yet."""
    with store.database.read() as connection:
        key, is_known = current_key(store, connection).public_key(), bool(known_keys(connection))
    if not is_known:
        with store.database.write() as connection:
            key = current_key(store, connection).public_key()
            register_key(connection, key, checked_name(by))
    return key


def trusted_manifest(text: bytes, keys: dict[str, str]) -> dict[str, Any] | None:
    """None unless one of these keys signed it as it stands."""
    try:
        manifest: dict[str, Any] = json.loads(text)
    except ValueError:
        return None
    signer = signing.signer_of(manifest)
    return manifest if signer and keys.get(signing.key_id(signer)) == signing.public_pem(signer) else None


def register_key(connection: sa.Connection, key: Ed25519PublicKey, by: str) -> None:
    key_id = signing.key_id(key)
    if key_id not in known_keys(connection):
        # The time orders the keys, so a machine with a slow clock must not put the new one before the old.
        latest = connection.scalar(sa.select(sa.func.max(signing_keys.c.first_used_at)))
        moment = max(now(), latest + dt.timedelta(microseconds=1)) if latest else now()
        values = {"key_id": key_id, "public_pem": signing.public_pem(key), "first_used_at": moment}
        connection.execute(signing_keys.insert().values(values))
        audit.record(connection, by, KEY_TAKEN, key_id)


def rotate_key(store: Store, by: str, *, existing: bool = False) -> Ed25519PublicKey:
    """Later approvals are signed with a new key, which is published with the first of them.

    With `existing`, that is the key that someone has put in the key file. An approval that waits keeps the
    signature that it has.
    """
    by = checked_name(by)
    with store.database.write() as connection:
        key = _key_put_there(store, connection) if existing else signing.replace_signing_key(store.settings)
        register_key(connection, key.public_key(), by)
    return key.public_key()


def _key_put_there(store: Store, connection: sa.Connection) -> Ed25519PrivateKey:
    if not (path := signing.key_file(store.settings)).exists():
        raise Refusal(f"{path} is missing. Put the new key there, or leave out --existing to make one.")
    key = signing.signing_key(store.settings)
    if (key_id := signing.key_id(key.public_key())) in known_keys(connection):
        raise Refusal(f"{path} holds key {key_id}, which this store has or has had. Put a new key there.")
    return key
