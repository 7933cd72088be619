"""`longcurve verify`: the whole store, or what was downloaded."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....infra.downloads import CheckedDownload, check_downloads, has_another_signer
from ....infra.signing import read_public_key
from ..common import FormatOption, print_table, progress, say, warn
from .evidence import is_evidence_pack, verify_pack

if TYPE_CHECKING:
    from ....infra.store import Store

MOST_NAMED = 10  # a folder of downloads may hold anything


def verify(
    folder: Annotated[
        Path | None,
        typer.Argument(
            help="A downloaded release's folder, ZIP or file, or an evidence pack. Or else the store."
        ),
    ] = None,
    key: Annotated[Path | None, typer.Option(metavar="FILE.pem", help="The publisher's public key.")] = None,
    output: FormatOption = None,
    more: Annotated[list[Path] | None, typer.Argument(metavar="FILE", help="More downloads.")] = None,
) -> None:
    """Check digests and signatures. In the store, also the audit trail, and recompute every release."""
    if key and not folder:
        raise typer.BadParameter("--key goes with the folder of a downloaded release")
    if folder and not more and is_evidence_pack(folder):
        print_table(verify_pack(folder, key), output)
        return
    print_table(_verify_downloads([folder, *(more or [])], key) if folder else _verify_store(), output)


def _verify_downloads(paths: list[Path], key: Path | None) -> Table:
    trusted = [read_public_key(key.read_bytes(), str(key))] if key else []
    releases = check_downloads(paths, trusted)
    if unlisted := sorted({name for checked in releases for name in checked.unlisted}):
        for name in unlisted[:MOST_NAMED]:
            warn(f"{name} is not part of the release.")
        if more := unlisted[MOST_NAMED:]:
            warn(f"Nor are {len(more):,} more files.")
    for checked in releases:
        for name in checked.absent:
            warn("{} {} r{}: ".format(*_identity(checked)) + f"{name} is missing, so it was not checked.")
    if problems := [problem for checked in releases for problem in checked.problems]:
        what = paths[0] if len(paths) == 1 else "This"
        if any(checked.is_altered for checked in releases):
            raise Refusal(f"{what} is not as it was published:", problems)
        if any(has_another_signer(checked.manifest, trusted) for checked in releases):
            raise Refusal(f"{what} was signed with another key than {key}, so it is not verified:", problems)
        raise Refusal(f"{what} could not be verified, though nothing shows a change:", problems)
    if key is None:
        warn("The files are whole, but who signed them was not checked. Give the publisher's key with --key.")
    rows = [
        [
            *_identity(checked),
            len(checked.manifest["files"]) - len(checked.absent),
            checked.manifest["signature"]["key_id"],
            " ".join(checked.absent),
        ]
        for checked in releases
    ]
    return Table(["series", "month", "revision", "files", "key_id", "absent"], rows)


def _identity(checked: CheckedDownload) -> list[Cell]:
    return [checked.manifest.get(name) for name in ("series", "month", "revision")]


def _notices(store: "Store") -> list[str]:
    """A retracted release still verifies, so its retraction must be said."""
    from ....infra.database.notices import published_notices

    try:
        with store.database.read() as connection:
            notices = [each.notice for each in published_notices(connection)]
    except Refusal:
        return []  # a damaged notice is among the store's problems
    verbs = {"retraction": "is retracted", "erratum": "has an erratum"}
    return [
        f"{each.series} {each.month} r{each.revision} {verbs[each.kind]}: {each.text}" for each in notices
    ]


def _verify_store() -> Table:
    from ....flows.steps.verifying.whole_store import verify as verify_store
    from ....infra.store import open_store

    with open_store() as store, progress("Verifying") as report:
        result = verify_store(store, report)
        for line in _notices(store):
            warn(line)
    for release in result.under_way:
        warn(f"{release} is being published. If that was cut short, approve it again.")
    if not (result.audit_entries or result.problems):
        warn(f"The store is empty. Is {store.home} the right LONGCURVE_HOME?")
    if result.problems:
        raise Refusal("The store does not verify:", result.problems)
    others = {
        "UFR announcements": result.announcements,
        "editions of rule books": result.editions,
        "notices": result.notices,
    }
    for kind, count in others.items():
        if count:
            say(f"Published {kind}, which verify too: {count}.")
    row: list[Cell] = [result.releases, result.input_files, result.audit_entries, "ok"]
    return Table(["published_releases", "input_files", "audit_entries", "result"], [row])
