"""The demo's flows: the sample files in, and releases out."""

from pathlib import Path

from prefect import flow

from ..core.review.release import Release, Status
from .tasks import approve_draft, build_draft, ingest_file, publish_release

PREPARER, SUPERVISOR = "demo-preparer", "demo-supervisor"
NOTE = "Approved by the demo itself. No person has reviewed this release."


@flow(name="demo-ingest")
def ingest_samples(files: list[tuple[Path, dict[str, str]]]) -> None:
    for path, options in files:
        ingest_file(path, options, PREPARER)


@flow(name="demo-release", flow_run_name="{series} {month}")
def release_sample(series: str, month: str, approved: bool) -> Release:
    release = build_draft(series, month, PREPARER).release
    # The demo signs for its own data only.
    if approved and release.status is Status.IN_REVIEW and release.contributors == [PREPARER]:
        release = approve_draft(series, month, SUPERVISOR, NOTE, release.digest)
    return publish_release(release.id) if release.status is Status.APPROVED else release
