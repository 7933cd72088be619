"""Checking one downloaded release, offline."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ..core.errors import Refusal
from .digests import sha256
from .signing import key_id, signer_of

MANIFEST_FORMAT = 1


@dataclass(frozen=True)
class CheckedDownload:
    manifest: dict[str, Any]
    problems: list[str]
    unlisted: list[str]  # other files in the folder, which the signature says nothing about


def check_download(folder: Path, trusted: Ed25519PublicKey | None) -> CheckedDownload:
    """Without a trusted key this shows that the download is whole, but not who made it."""
    manifest = _manifest(folder / "manifest.json")
    problems = []
    if (signer := signer_of(manifest)) is None:
        problems.append("manifest.json does not match its signature: it has been altered")
    elif trusted and signer != trusted:
        problems.append(f"manifest.json has the signature of key {key_id(signer)}, not of {key_id(trusted)}")
    present = {path.name: path for path in folder.iterdir() if path.is_file()}
    for name, listed in manifest["files"].items():
        if name not in present:
            problems.append(f"{name} is missing")
        elif not isinstance(listed, dict) or sha256(present[name].read_bytes()) != listed.get("sha256"):
            problems.append(f"{name} has been altered: its digest is not the manifest's")
    return CheckedDownload(manifest, problems, sorted(present.keys() - {*manifest["files"], "manifest.json"}))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of a field given twice, a person reads the first, and the signature would be checked on the last."""
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a field is given twice")
    return fields


def _manifest(path: Path) -> dict[str, Any]:
    try:
        manifest = json.loads(path.read_bytes(), object_pairs_hook=_without_repeats)
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}. Give the folder of one release.") from None
    except (ValueError, RecursionError):
        manifest = None
    if not (isinstance(manifest, dict) and isinstance(manifest.get("files"), dict)):
        raise Refusal(f"{path} is not a release's manifest, or is damaged. Download it again.")
    if manifest.get("format") not in range(1, MANIFEST_FORMAT + 1):
        raise Refusal(f"{path} has format {manifest.get('format')}, which needs a newer Longcurve.")
    return manifest
