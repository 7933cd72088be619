"""`longcurve verify`: the whole store, or one downloaded release."""

from pathlib import Path
from typing import Annotated

import typer

from ...core.errors import Refusal
from ...core.exhibits import Cell, Table
from ...infra.downloads import check_download
from ...infra.signing import read_public_key
from .common import FormatOption, print_table, progress, warn


def verify(
    folder: Annotated[
        Path | None, typer.Argument(help="A downloaded release. Without it, the store.")
    ] = None,
    key: Annotated[Path | None, typer.Option(metavar="FILE.pem", help="The publisher's public key.")] = None,
    output: FormatOption = None,
) -> None:
    """Check digests and signatures. In the store, also the audit trail, and recompute every release."""
    if key and not folder:
        raise typer.BadParameter("--key goes with the folder of a downloaded release")
    print_table(_verify_download(folder, key) if folder else _verify_store(), output)


def _verify_download(folder: Path, key: Path | None) -> Table:
    checked = check_download(folder, read_public_key(key.read_bytes(), str(key)) if key else None)
    for name in checked.unlisted:
        warn(f"{name} is not part of the release.")
    if checked.problems:
        raise Refusal(f"{folder} is not as it was published:", checked.problems)
    if key is None:
        warn("The files are whole, but who signed them was not checked. Give the publisher's key with --key.")
    manifest = checked.manifest
    row = [*(manifest.get(name) for name in ("series", "month", "revision")), len(manifest["files"])]
    return Table(
        ["series", "month", "revision", "files", "key_id"], [[*row, manifest["signature"]["key_id"]]]
    )


def _verify_store() -> Table:
    from ...flows.steps.verifying.whole_store import verify as verify_store
    from ...infra.store import open_store

    with open_store() as store, progress("Verifying") as report:
        result = verify_store(store, report)
    for release in result.under_way:
        warn(f"{release} is being published. If that was cut short, approve it again.")
    if not (result.audit_entries or result.problems):
        warn(f"The store is empty. Is {store.home} the right LONGCURVE_HOME?")
    if result.problems:
        raise Refusal("The store does not verify:", result.problems)
    row: list[Cell] = [result.releases, result.input_files, result.audit_entries, "ok"]
    return Table(["published_releases", "input_files", "audit_entries", "result"], [row])
