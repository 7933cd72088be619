"""Checking what was downloaded, offline. It needs no store, and nothing of POSIX."""

import json
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import filterfalse
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ..core.errors import Refusal
from .digests import sha256
from .signing import key_id, signer_of

MANIFEST_FORMAT = 1
_MANIFEST = "manifest.json"
_MOST_BYTES = 100_000_000  # far above any file of a release; a ZIP's member may unpack to any size


@dataclass(frozen=True)
class CheckedDownload:
    manifest: dict[str, Any]
    problems: list[str]
    unlisted: list[str]  # other files that were there, which no signature says anything about
    absent: list[str] = field(default_factory=list)  # the release's files that were not there to check
    is_altered: bool = False  # as opposed to lacking a file to check, or the key that signed it


class _File(NamedTuple):
    name: str
    open: Callable[[], IO[bytes]]
    is_named: bool = False  # by the user, as opposed to lying in a folder or a ZIP
    size_bytes: int | None = None  # if it lies beside a named file, and is read only where this fits

    def content(self) -> bytes:
        try:
            with self.open() as stream:
                return stream.read(_MOST_BYTES)
        except OSError as error:
            raise Refusal(f"{self.name} cannot be read: {error.strerror or error}.") from None
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
            raise Refusal(f"{self.name} is damaged in its ZIP. Download that again.") from None


def read_manifest(content: bytes, name: str) -> dict[str, Any]:
    try:
        manifest = json.loads(content, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError):
        manifest = None
    if not (isinstance(manifest, dict) and isinstance(manifest.get("files"), dict)):
        raise Refusal(f"{name} is not a release's manifest, or is damaged. Download it again.")
    if manifest.get("format") not in range(1, MANIFEST_FORMAT + 1):
        raise Refusal(f"{name} has format {manifest.get('format')}, which needs a newer Longcurve.")
    return manifest


def signature_problems(
    manifest: Mapping[str, Any], trusted: Collection[Ed25519PublicKey], name: str = _MANIFEST
) -> list[str]:
    """Without a trusted key this shows that the manifest is whole, but not who made it."""
    if (signer := signer_of(manifest)) is None:
        return [f"{name} does not match its signature: it has been altered"]
    if has_another_signer(manifest, trusted):
        return [
            f"{name} has the signature of key {key_id(signer)}, not of {' or '.join(map(key_id, trusted))}. "
            "A publisher that has changed its key lists all its keys under keys/ in its public files, and on "
            f"its site's /data page. If keys/{key_id(signer)}.pem is there, and the publisher confirms it, "
            "check again with that key. If not, do not trust these files"
        ]
    return []


def has_another_signer(manifest: Mapping[str, Any], trusted: Collection[Ed25519PublicKey]) -> bool:
    """Whether the manifest is whole, but signed by none of the keys. A rotation and a forgery look alike."""
    signer = signer_of(manifest)
    return bool(trusted) and signer is not None and signer not in list(trusted)


def file_problem(manifest: Mapping[str, Any], name: str, content: bytes, saved_as: str = "") -> str | None:
    if name not in manifest["files"]:
        return f"{saved_as or name} is not part of the release"
    listed = manifest["files"][name]
    if not isinstance(listed, dict) or sha256(content) != listed.get("sha256"):
        return f"{saved_as or name} has been altered: its digest is not the manifest's"
    return None


def check_download(folder: Path, trusted: Ed25519PublicKey | None) -> CheckedDownload:
    """The folder or ZIP of one release."""
    checked, *more = check_downloads([folder], [trusted] if trusted else [])
    if more:
        raise Refusal(f"{folder} has several manifests. Give the folder of one release.")
    return checked


def check_downloads(paths: Sequence[Path], trusted: Collection[Ed25519PublicKey]) -> list[CheckedDownload]:
    """Each release in these folders, ZIPs or files. Loose files need their manifest among or beside them.

    A manifest alone stands for those of its files that lie beside it.
    """
    loose = [path for path in paths if not path.is_dir() and path.suffix.lower() != ".zip"]
    checked = _check_named(loose, trusted) if loose else []
    for path in (path for path in paths if path not in loose):
        with ExitStack() as stack:
            files = list(_in_folder(path) if path.is_dir() else _in_zip(path, stack))
            checked += _check_together(files, trusted, path)
    return checked


def _check_named(paths: list[Path], trusted: Collection[Ed25519PublicKey]) -> list[CheckedDownload]:
    files = [_File(path.name, partial(_open, path), is_named=True) for path in paths]
    for file in files:
        file.content()  # one that is not there is said to be so
    folders = dict.fromkeys(path.parent for path in paths)
    beside = (
        file._replace(size_bytes=(folder / file.name).stat().st_size)
        for folder in folders
        for file in _in_folder(folder)
    )
    if not any(map(_is_manifest, files)):
        files += filter(_is_manifest, beside)
    elif all(map(_is_manifest, files)):
        files += filterfalse(_is_manifest, beside)
    # What else lies in the folder was not asked about.
    return [replace(each, unlisted=[]) for each in _check_together(files, trusted, paths[0].parent)]


def _check_together(
    files: list[_File], trusted: Collection[Ed25519PublicKey], where: Path
) -> list[CheckedDownload]:
    manifests = [(file, read_manifest(file.content(), file.name)) for file in files if _is_manifest(file)]
    if not manifests:
        raise Refusal(
            f"There is no {_MANIFEST} in {where}. Give the folder of one release or its ZIP, or download the "
            "release's manifest too."
        )
    others = [file for file in files if not _is_manifest(file)]
    shares = [
        [(file, name) for file in others if (name := _listed_as(file, own.name, manifest))]
        for own, manifest in manifests
    ]
    rest = [file for file in others if not any(file == each for share in shares for each, _ in share)]
    if strangers := [f"{file.name} is not a file of any manifest there" for file in rest if file.is_named]:
        raise Refusal(f"Not as published, or its own manifest is not in {where}:", strangers)
    checked = []
    for (own, manifest), share in zip(manifests, shares, strict=True):
        if not share and not own.is_named and any(file.is_named for file in files):
            continue  # it only lies beside those that were asked about
        altered = [file_problem(manifest, name, each.content(), each.name) for each, name in share]
        problems = [*signature_problems(manifest, trusted, own.name), *filter(None, altered)]
        is_altered = any(altered) or signer_of(manifest) is None
        if not share:
            problems.append(f"none of the files that {own.name} lists is there to check")
        absent = [name for name in manifest["files"] if name not in {name for _, name in share}]
        unlisted = sorted(file.name for file in rest)
        checked.append(CheckedDownload(manifest, problems, unlisted, absent, is_altered))
    return checked


def _is_manifest(file: _File) -> bool:
    return file.name == _MANIFEST or file.name.endswith(f"-{_MANIFEST}")


def _listed_as(file: _File, manifest_name: str, manifest: Mapping[str, Any]) -> str | None:
    """Its name in the manifest. The site saves a file as `eiopa-2026-06-r1-curves.csv`."""
    periods = (manifest.get("month"), f"ufr-{manifest.get('month')}")
    prefixes = [f"{manifest.get('series')}-{period}-r{manifest.get('revision')}-" for period in periods]
    prefixes.append(manifest_name.removesuffix(_MANIFEST))
    for name in manifest["files"]:
        if file.name in (prefix + name for prefix in prefixes):
            return str(name)
    sizes = [listed.get("bytes", -1) for listed in manifest["files"].values() if isinstance(listed, dict)]
    if not (file.is_named or (file.size_bytes and file.size_bytes in sizes)):
        return None
    content = file.content()  # under another name, it is known by its digest
    return next((name for name in manifest["files"] if not file_problem(manifest, name, content)), None)


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _in_folder(folder: Path) -> Iterator[_File]:
    return (_File(path.name, partial(_open, path)) for path in sorted(folder.iterdir()) if path.is_file())


def _in_zip(path: Path, stack: ExitStack) -> Iterator[_File]:
    """Every member, so that one of two with the same name cannot hide behind the other."""
    try:
        archive = stack.enter_context(zipfile.ZipFile(path))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise Refusal(f"{path} is not a ZIP, or is damaged. Download it again.") from None
    members = (member for member in archive.infolist() if not member.is_dir())
    return (_File(PurePosixPath(member.filename).name, partial(archive.open, member)) for member in members)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of a field given twice, a person reads the first, and the signature would be checked on the last."""
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a field is given twice")
    return fields
