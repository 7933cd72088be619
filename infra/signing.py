"""Ed25519 signatures on manifests. One covers the manifest's other fields, as canonical JSON."""

import base64
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from ..core.errors import Refusal, Unavailable
from .digests import canonical_json, sha256
from .settings import Settings


def key_file(settings: Settings) -> Path:
    return (settings.signing_key_file or settings.home / "keys" / "signing.pem").expanduser()


def signing_key(settings: Settings) -> Ed25519PrivateKey:
    """The home's key is made on first use. One that is named in the settings must be there."""
    path = key_file(settings)
    if settings.signing_key_file is None and not path.exists():
        # If another process got there first, its key stands.
        with _new_key_beside(path) as new, suppress(FileExistsError):
            path.hardlink_to(new)
    try:
        key = serialization.load_pem_private_key(path.read_bytes(), password=None)
    except OSError as error:
        raise Refusal(f"The signing key {path} cannot be read: {error.strerror}.") from None
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise Refusal(f"{path} is not an Ed25519 private key in PEM, without a password.")
    return key


def replace_signing_key(settings: Settings) -> Ed25519PrivateKey:
    """The old private key goes: checking old signatures takes only its public half."""
    path = key_file(settings)
    with _new_key_beside(path) as new:
        new.replace(path)
    return signing_key(settings)


def key_id(key: Ed25519PublicKey) -> str:
    return sha256(key.public_bytes_raw())[:16]


def public_pem(key: Ed25519PublicKey) -> str:
    return key.public_bytes(
        serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
    ).decode()


def read_public_key(pem: bytes, name: str) -> Ed25519PublicKey:
    with suppress(ValueError, UnsupportedAlgorithm):
        if isinstance(key := serialization.load_pem_public_key(pem), Ed25519PublicKey):
            return key
    raise Refusal(f"{name} is not an Ed25519 public key in PEM.")


def signed(manifest: Mapping[str, Any], key: Ed25519PrivateKey) -> dict[str, Any]:
    signature = {
        "algorithm": "Ed25519",
        "key_id": key_id(key.public_key()),
        "public_key": base64.b64encode(key.public_key().public_bytes_raw()).decode(),
        "value": base64.b64encode(key.sign(canonical_json(manifest).encode())).decode(),
    }
    return {**manifest, "signature": signature}


def signer_of(manifest: Mapping[str, Any]) -> Ed25519PublicKey | None:
    """The key that signed the manifest as it stands, or None. Whether to trust it is for the caller."""
    with suppress(InvalidSignature, KeyError, TypeError, ValueError):
        signature = manifest["signature"]
        key = Ed25519PublicKey.from_public_bytes(base64.b64decode(signature["public_key"], validate=True))
        content = canonical_json({name: value for name, value in manifest.items() if name != "signature"})
        key.verify(base64.b64decode(signature["value"], validate=True), content.encode())
        if (signature["algorithm"], signature["key_id"]) == ("Ed25519", key_id(key)):
            return key
    return None


@contextmanager
def _new_key_beside(path: Path) -> Iterator[Path]:
    """A new key under a temporary name, which only its owner can read."""
    new = path.with_name(f".{uuid.uuid4().hex}")
    pem = Ed25519PrivateKey.generate().private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with os.fdopen(os.open(new, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            file.write(pem)
            file.flush()
            os.fsync(file.fileno())
        yield new
    except OSError as error:
        raise Unavailable(f"The signing key {path} cannot be written: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            new.unlink()
