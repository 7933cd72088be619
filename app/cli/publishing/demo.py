"""`longcurve demo`: the main job, from start to finish, on the bundled real data."""

import csv
import os
import shlex
import sys
from decimal import Decimal
from pathlib import Path

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....core.market.data import MarketData
from ....core.market.rows import Quote
from ....core.months import Month
from ....core.review.release import Release, Status
from ....core.review.subjects import parse_subject
from ....core.studies.methods import study_methods
from ....flows.runtime import private_prefect
from ....flows.steps.demo_store import claim_for_demo
from ....flows.steps.releases.stored import REPORT, file_key, read_record
from ....infra.database.releases import find_releases
from ....infra.database.stored_inputs import stored_files
from ....infra.digests import sha256
from ....infra.documents.pdf import require_typesetter
from ....infra.documents.study_report import study_report
from ....infra.publisher_profile import load_profile
from ....infra.readers import read_paths
from ....infra.store import Store, open_store
from ..common import FormatOption, print_table, say

SAMPLE = Path(__file__).parents[2] / "sample"
# The Dutch quotes differ from EIOPA's for the same days, so they are kept apart by their source.
FILES = {
    "macro.csv": {},
    "derived-real-rate-2027.csv": {},
    "eiopa-quotes.csv": {},
    "eiopa-adjustments.csv": {},
    "eiopa-long-term-spreads.csv": {},
    "eiopa-default-probabilities.csv": {},
    "committee-quotes.csv": {"source": "dutch"},
    "dnb-quotes.csv": {"source": "dutch"},
    "treasury-quotes.csv": {},
    "treasury-year-ends.csv": {},
}
OFFICIAL = ("eiopa", "2026-06")
WAITING = ("dnb", "2026-10")
RELEASES = [
    ("eiopa", "2026-05"),
    OFFICIAL,
    ("committee", "2022-03"),
    ("dnb", "2026-09"),
    ("ltr", "2025-09"),
    WAITING,
]
# The one for 2026 comes before its months, which cite it; the one for 2027 shows its effect on them.
ANNOUNCED, COMING = ("eiopa", "2026"), ("eiopa", "2027")
EDITION = ("eiopa", "rules")  # it comes before its months, which name it
# They give the history pages something to show.
YEAR_ENDS = [("ltr", f"{year}-12") for year in range(2015, 2025)]
# The side-by-side study takes the last month with ten years of euro swaps, and EIOPA's UFR of that year.
STUDY_KEY, STUDY_MONTH, STUDY_UFR_PCT = "studies/euro-methods.pdf", Month(2022, 3), "3.45"


def demo(output: FormatOption = None) -> None:
    """Publish 15 months, an announcement and a rule book from real data, and leave two drafts to approve."""
    require_typesetter()
    with open_store() as store:
        claim_for_demo(store)
        _run_flows(store)
        if store.storage.read(STUDY_KEY) is None:
            say("Comparing the methods on the euro swaps")
            _write_study(store)
        releases = {each: _releases(store, *each) for each in RELEASES}
        rows: list[list[Cell]] = [
            [
                *each,
                found[-1].revision,
                found[-1].status.value,
                store.storage.location(file_key(found[-1], REPORT)),
            ]
            for each, found in releases.items()
        ]
        print_table(Table(["series", "month", "revision", "status", "report"], rows), output)
        sys.stdout.flush()
        say(f"\nBefore those, ltr has each December from {YEAR_ENDS[0][1]} to {YEAR_ENDS[-1][1]}.")
        for announcement in (_releases(store, *each)[-1] for each in (ANNOUNCED, COMING)):
            status, report = announcement.status.replace("_", " "), file_key(announcement, REPORT)
            say(f"The UFR announcement {announcement} is {status}: {store.storage.location(report)}")
        documentation = store.storage.location(file_key(_releases(store, *EDITION)[-1], REPORT))
        say(f"The technical documentation, with the impact of the 2027 method: {documentation}")
        say(f"Every method on the euro swaps, side by side: {store.storage.location(STUDY_KEY)}")
        matched, total = _agreement(store, releases[OFFICIAL][0])
    say(f"Matched {matched:,} of {total:,} rates that EIOPA published for {OFFICIAL[1]}.")
    if matched < total:
        raise Refusal("That should be all of them.")
    _say_what_next(store, releases[WAITING][-1])


def _say_what_next(store: Store, waiting: Release) -> None:
    home = f"LONGCURVE_HOME={shlex.quote(str(store.home))} " * ("LONGCURVE_HOME" in os.environ)
    command = home + shlex.quote(_own_command())
    say(
        f"\nNext, make yourself a user of the review, and start the site:\n"
        f"  {command} user add supervisor --role supervisor\n"
        f"  {command} serve\n"
        "The curves are then at http://127.0.0.1:8000, and the review at http://127.0.0.1:8000/review"
    )
    if waiting.status is Status.IN_REVIEW:
        say(
            f"\n{waiting} is waiting there. To approve it without the browser, read its report and run:\n"
            f"  {command} approve {' '.join(WAITING)} --by supervisor --note Reviewed"
        )


def _run_flows(store: Store) -> None:
    """Only for what is not done yet, so that a second run changes nothing."""
    with store.database.read() as connection:
        known = {file.sha256 for file in stored_files(connection)}
    files = [(SAMPLE / name, options) for name, options in FILES.items()]
    files = [(path, options) for path, options in files if sha256(path.read_bytes()) not in known]
    approved = {
        each: each not in (WAITING, COMING) for each in (*YEAR_ENDS, EDITION, ANNOUNCED, *RELEASES, COMING)
    }
    due = [each for each in approved if not _is_done(_releases(store, *each), approved[each])]
    if not (files or due):
        say("The demo has run in this store before, and has nothing to add.")
        return
    say("Starting Prefect")
    with private_prefect(store.home):
        from ....flows.demo import ingest_samples, publish_edition, release_sample

        say(f"Ingesting {len(files)} sample files")
        ingest_samples(files)
        for number, (series, month) in enumerate(due, 1):
            say(f"[{number}/{len(due)}] Building {series} {month}")
            if (series, month) == EDITION:
                release = publish_edition(series)
            else:
                release = release_sample(series, month, approved=approved[series, month])
            say(f"      {release} is {release.status.replace('_', ' ')}")


def _releases(store: Store, series: str, month: str) -> list[Release]:
    with store.database.read() as connection:
        return find_releases(connection, series, parse_subject(month))


def _is_done(releases: list[Release], approved: bool) -> bool:
    return bool(releases) and not (approved and releases[0].status in (Status.IN_REVIEW, Status.APPROVED))


def _write_study(store: Store) -> None:
    [file] = read_paths([SAMPLE / "committee-quotes.csv"], {})
    data = MarketData(row for row in file.rows if isinstance(row, Quote))
    study = study_methods(data, STUDY_MONTH, {"ufr_pct": STUDY_UFR_PCT}, lambda done, total: None)
    store.storage.write(STUDY_KEY, study_report(study, load_profile(store.settings)))


def _agreement(store: Store, release: Release) -> tuple[int, int]:
    """Where the exact rate is half-way between two printed ones, EIOPA lists a tie and either is a match."""
    ours = {point[1:4]: Decimal(point.spot_rate) for point in read_record(store, release).points}
    matches = []
    for row in csv.DictReader((SAMPLE / "eiopa-published.csv").read_text().splitlines()):
        for maturity in filter(str.isdigit, row):
            allowed = Decimal("0.00001") if maturity in row["ties"].split() else 0
            rate = ours.get((row["curve"], row["variant"], int(maturity)))
            matches.append(rate is not None and abs(rate - Decimal(row[maturity])) <= allowed)
    return sum(matches), len(matches)


def _own_command() -> str:
    """As it was started, since `make demo` does not put it on the PATH."""
    return sys.argv[0] if Path(sys.argv[0]).name == "longcurve" else "longcurve"
