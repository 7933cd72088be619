"""`longcurve evidence`, and `verify` of what it makes."""

import tempfile
import zipfile
from pathlib import Path
from typing import Annotated

import typer

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....flows.steps.evidence import layout
from ....infra.signing import read_public_key
from ..common import parse_period, say, warn


def evidence(
    series: Annotated[str, typer.Argument(metavar="SERIES")],
    month: Annotated[
        str, typer.Argument(metavar="MONTH", help="Such as 2026-06, or an announcement's year.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.zip", help="Where to write the pack.")],
) -> None:
    """Pack all that led to a month's revisions, for an auditor. The pack is private: it has the inputs."""
    from ....flows.steps.evidence.packing import write_pack
    from ....infra.store import open_store

    period = parse_period(month)
    if out.is_dir() or not out.parent.is_dir():
        raise Refusal(f"{out} cannot be written. Give --out the name of a file, in a folder that exists.")
    # Beside its place until it is whole.
    with open_store() as store, tempfile.TemporaryDirectory(dir=out.parent) as folder:
        (partial := Path(folder, "pack.zip")).touch(mode=0o600)
        with partial.open("wb") as file:
            key_id = write_pack(store, series, period, file)
        partial.replace(out)
    say(f"Wrote {out}. It holds the input files, so keep it private. Unpack it and open {layout.FIRST_PAGE}.")
    if key_id is None:
        warn("The pack is not signed, since the store's signing key is not here.")


def is_evidence_pack(path: Path) -> bool:
    """By either of two files, so that taking one out does not make it pass for a mere download."""
    marks = {layout.INDEX, layout.EXACT_TRAIL}
    try:
        with zipfile.ZipFile(path) as archive:
            return not marks.isdisjoint(archive.namelist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return any((path / name).is_file() for name in marks)


def verify_pack(path: Path, key: Path | None) -> Table:
    from ....flows.steps.evidence.checking import check_pack

    pack = check_pack(path, [read_public_key(key.read_bytes(), str(key))] if key else [])
    for notice in pack.notices:
        what = "is retracted" if notice.kind == "retraction" else "has an erratum"
        warn(f"{notice.series} {notice.month} r{notice.revision} {what}: {notice.text}")
    if pack.key_id is None:
        warn("The pack is whole, but not signed. Only its published files and their approvals are.")
    elif key is None:
        warn("The pack is whole, but who signed it was not checked. Give the publisher's key with --key.")
    counts: list[Cell] = [pack.revisions, pack.drafts, pack.input_files, pack.audit_entries]
    columns = [
        "series",
        "month",
        "published_revisions",
        "drafts",
        "input_files",
        "audit_entries",
        "key_id",
        "result",
    ]
    return Table(columns, [[pack.series, pack.month, *counts, pack.key_id, "ok"]])
