"""Checking the whole store: every digest, every signature, the audit trail, and every published number."""

import struct
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from ....core.errors import Refusal, Unavailable
from ....core.review.release import PUBLIC, Status
from ....core.review.subjects import EDITION, MONTH
from ....infra.database import audit
from ....infra.database.notices import published_notices
from ....infra.database.releases import find_publications
from ....infra.database.stored_inputs import stored_files
from ....infra.store import Store
from ..releases.decision_trail import departures, lives
from ..releases.keys import known_keys
from ..releases.stored import file_problems
from . import input_files as verify_inputs
from . import release_files, users_and_keys
from .public_files import public_problems

# What reading a value raises when the database holds something that Longcurve never wrote there.
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, struct.error)


@dataclass(frozen=True)
class Verification:
    releases: int
    input_files: int
    audit_entries: int
    problems: list[str]
    under_way: list[str]  # publications that have begun and not ended, which is no fault for a while
    announcements: int = 0
    editions: int = 0
    notices: int = 0


def verify(store: Store, progress: Callable[[int, int], None] = lambda done, total: None) -> Verification:
    """Safe while the store is in use: what is compared is either read in one view, or never changes."""
    with store.database.read() as connection:
        reading = "the audit trail"
        try:
            entries, problems = audit.entries(connection), audit.chain_problems(connection)
            reading = "the list of releases"
            releases = find_publications(connection, statuses=list(Status))
            notices = published_notices(connection)
            reading = "the list of inputs, keys and users"
            files, keys = stored_files(connection), known_keys(connection)
            roles = users_and_keys.stored_roles(connection)
        except Unavailable:
            raise
        except _DAMAGE as error:
            return Verification(0, 0, 0, [f"{reading} has been altered, and cannot be read: {error}"], [])
    trail, recorded = release_files.Trail.of(entries), lives(entries)
    retracted = [each.last_month_id or 0 for each, notice in notices if notice.kind == "retraction"]
    checks: list[tuple[str, Callable[[], Iterable[str]]]] = [
        ("the list of inputs", partial(verify_inputs.unaccounted, entries, files)),
        ("the list of releases", partial(release_files.unaccounted, trail, releases, retracted)),
        ("the list of users", partial(users_and_keys.user_problems, entries, roles)),
        ("the list of keys", partial(users_and_keys.key_problems, entries, keys)),
        ("public/", partial(public_problems, store)),
        ("public/", partial(_links, store)),
    ]
    for file in files:
        checks.append((f"input {file.name}", partial(verify_inputs.file_problems, store, file)))
    for release in releases:
        checks.append((str(release), partial(release_files.record_problems, store, release, trail, keys)))
        if release.id in recorded:
            checks.append((str(release), partial(departures, release, recorded[release.id])))
        if release.status not in (Status.REJECTED, Status.REPLACED):
            checks.append((str(release), partial(file_problems, store, release)))
            checks.append((str(release), partial(release_files.number_problems, store, release)))
    for done, (subject, check) in enumerate(checks, 1):
        problems += _outcome(subject, check)
        progress(done, len(checks))
    return Verification(
        sum(release.status in PUBLIC and release.kind is MONTH for release in releases),
        len(files),
        len(entries),
        list(dict.fromkeys(problems)),
        [str(each) for each in releases if each.status is Status.APPROVED and each.publishing_since],
        sum(release.status in PUBLIC and release.is_announcement for release in releases),
        sum(release.status in PUBLIC and release.kind is EDITION for release in releases),
        len(notices),
    )


def _links(store: Store) -> Iterable[str]:
    """A web server follows them, and what they lead to can change unseen."""
    for key in store.storage.scan("public/").links:
        yield f"{store.storage.location(key)} is a symbolic link or a special file, and is public"


def _outcome(subject: str, check: Callable[[], Iterable[str]]) -> list[str]:
    """One damaged thing must not hide the others. An outage is no verdict on the store, and ends the run."""
    problems: list[str] = []
    try:
        problems.extend(check())
    except Unavailable:
        raise
    except Refusal as refusal:
        problems.append(str(refusal))
    except _DAMAGE as error:
        problems.append(f"{subject}: its rows in the database have been altered, and cannot be read: {error}")
    return problems
