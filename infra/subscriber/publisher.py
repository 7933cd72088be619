"""One publisher's releases at an address. Every release file is held against its signed manifest."""

import datetime as dt
import json
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import urlencode

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ...core.errors import Refusal, Unavailable
from ...core.months import Month, describe_months
from ...core.review.notice import Notice
from ...core.review.release import Status
from ...core.review.subjects import NOTICE, NOTICES, Topic
from ...core.series.figures import CurvePoint, Parameter, points_in, read_parameters_csv
from ...core.series.rules import SERIES_NAME
from ..downloads import file_problem, has_another_signer, read_manifest, signature_problems
from ..storage import Forbidden
from .addresses import Address, WebAddress

SERVICE_FOLDER = "files/"
# Where index.json is: at the address of public/ itself, of a service, or of the storage around public/.
_FOLDERS = ("", SERVICE_FOLDER, "public/")


class Listed(NamedTuple):
    """An entry of index.json. The index is not signed, so a manifest must bear it out."""

    series: str
    month: Month
    revision: int
    status: str
    published_at: dt.datetime

    @property
    def path(self) -> str:
        return f"{self.series}/{self.month}/r{self.revision}"

    def __str__(self) -> str:
        return f"{self.series} {self.month} revision {self.revision}"


class _ListedNotice(NamedTuple):
    series: str
    subject: Topic
    revision: int

    @property
    def path(self) -> str:
        return f"{self.series}/{NOTICE.folder.format(revision=self.revision)}"

    def __str__(self) -> str:
        return f"notice {self.revision} of {self.series}"


class _Index(NamedTuple):
    releases: list[Listed]
    notices: list[_ListedNotice]


class Publisher:
    def __init__(self, address: Address, trusted: Sequence[Ed25519PublicKey]) -> None:
        """Without a trusted key, this shows that files are whole, but not who signed them."""
        self._open(address, trusted, _find_index(address))

    def _open(self, address: Address, trusted: Sequence[Ed25519PublicKey], folder: str) -> None:
        self.address, self.trusted, self.folder = address, trusted, folder
        self.index_location = address.location(self.folder + "index.json")
        self.file = lru_cache(maxsize=32)(self._checked_file)  # a release's files never change

    def __getstate__(self) -> tuple[Address, list[bytes], str]:
        """So that a model can hand it to other processes. Neither a key nor the cache pickles."""
        return self.address, [key.public_bytes_raw() for key in self.trusted], self.folder

    def __setstate__(self, state: tuple[Address, list[bytes], str]) -> None:
        address, keys, folder = state
        self._open(address, [Ed25519PublicKey.from_public_bytes(key) for key in keys], folder)

    def releases(self) -> list[Listed]:
        """The retracted ones too."""
        return self._index().releases

    def of_series(self, series: str) -> dict[Month, list[Listed]]:
        """Each month's revisions, all oldest first: the last is in force. A retracted month is left out."""
        return self._in_force(self._months(series))

    def release(self, series: str, month: Month | None, revision: int | None) -> Listed:
        """A retracted revision is given only to whoever names it."""
        months = self._months(series)
        if (revisions := months.get(month or max(self._in_force(months)))) is None:
            in_force = describe_months(list(self._in_force(months)))
            raise Refusal(f"{series} has no release for {month}. It has {in_force}.")
        if revision is None and revisions[-1].status == Status.RETRACTED:
            raise self._retracted(revisions[-1])
        for release in reversed(revisions):
            if revision in (None, release.revision):
                return release
        raise Refusal(f"There is no revision {revision}. The latest is {revisions[-1]}.")

    def notices(self, release: Listed) -> list[Notice]:
        """Its errata and its retraction, oldest first."""
        listed = (each for each in self._index().notices if each.series == release.series)
        notices = [_read_notice(self.file(each, "notice.json"), str(each)) for each in listed]
        return [
            each for each in notices if (each.month, each.revision) == (str(release.month), release.revision)
        ]

    def points(self, release: Listed, curve: str, variant: str) -> list[CurvePoint]:
        """Empty if the release has no such curve."""
        content = self.file(release, "curves.csv").decode()
        start = f"\n{release.month.last_day},{curve},{variant},"
        if start not in content:
            return []
        return points_in(content[content.index(start) + 1 : content.index("\n", content.rindex(start) + 1)])

    def parameters(self, release: Listed) -> list[Parameter]:
        return read_parameters_csv(self.file(release, "parameters.csv"))

    def history_from_service(self, query: dict[str, str]) -> list[CurvePoint]:
        """Years of rates in one request, but unsigned: so none where a key is to vouch for them."""
        if self.trusted or self.folder != SERVICE_FOLDER or not isinstance(self.address, WebAddress):
            return []
        try:
            reply = self.address.read(f"api/v1/history?{urlencode({**query, 'format': 'csv'})}") or b""
            rows = (line.split(",")[: len(CurvePoint._fields)] for line in reply.decode().splitlines()[1:])
            return points_in("\n".join(map(",".join, rows)))
        except ValueError:  # a refusal too: the files will answer, or say what is wrong
            return []

    def _index(self) -> _Index:
        """Read afresh each time, so that a notebook left open sees a correction or a retraction."""
        if (index := _read_index(self.address.read(self.folder + "index.json"))) is None:
            raise Unavailable(f"{self.index_location} is gone or damaged. Try again later.")
        return index

    def _months(self, series: str) -> dict[Month, list[Listed]]:
        releases, months = self.releases(), dict[Month, list[Listed]]()
        for release in releases:
            if release.series == series:
                months.setdefault(release.month, []).append(release)
        if not months:
            names = ", ".join(dict.fromkeys(release.series for release in releases)) or "none yet"
            raise Refusal(f"{self.index_location} has no series {series!r}. It has: {names}.")
        return months

    def _in_force(self, months: dict[Month, list[Listed]]) -> dict[Month, list[Listed]]:
        if found := {month: own for month, own in months.items() if own[-1].status != Status.RETRACTED}:
            return found
        raise self._retracted(months[max(months)][-1])

    def _retracted(self, release: Listed) -> Refusal:
        try:
            reasons = [each.text for each in self.notices(release) if each.kind == "retraction"]
        except Refusal as refusal:
            reasons = [f"Its notice cannot be shown. {refusal}"]
        return Refusal(f"{release} has been retracted, and its figures must not be used.", reasons)

    def _checked_file(self, release: Listed | _ListedNotice, name: str) -> bytes:
        manifest = read_manifest(self._read(release, "manifest.json"), f"The manifest of {release}")
        problems = signature_problems(manifest, self.trusted)
        signed_for = [str(manifest.get(field)) for field in ("series", "month", "revision")]
        if signed_for != [str(value) for value in release[:3]]:
            problems.append(f"manifest.json is that of {' '.join(signed_for[:2])} revision {signed_for[2]}")
        content = b"" if problems else self._read(release, name)
        if problems := problems or list(filter(None, [file_problem(manifest, name, content)])):
            place = self.address.location(self.folder + release.path)
            if has_another_signer(manifest, self.trusted):
                raise Refusal(f"{place} was signed with another key, so it is not verified:", problems)
            raise Refusal(f"{place} is not as it was published:", problems)
        return content

    def _read(self, release: Listed | _ListedNotice, name: str) -> bytes:
        key = f"{self.folder}{release.path}/{name}"
        if (content := self.address.read(key)) is None:
            raise Refusal(f"{self.address.location(key)} is missing, though index.json lists {release}.")
        return content


def _find_index(address: Address) -> str:
    failure = None
    for folder in _FOLDERS:
        try:
            if _read_index(address.read(folder + "index.json")) is not None:
                return folder
        except Forbidden as forbidden:  # what S3 says of anything outside public/
            failure = failure or forbidden
    raise failure or Refusal(
        f"There is no readable index of releases at {address.location('index.json')}, nor under files/ or "
        "public/ there. Give the address of a Longcurve site, or of its public folder."
    )


def _read_index(content: bytes | None) -> _Index | None:
    """None for anything but an index, such as the page that some servers give for every address."""
    try:
        index = json.loads(content or b"")
        entries = [*index["releases"], *(each for each in index.get("retracted", []) if "year" not in each)]
        releases = sorted(
            Listed(
                entry["series"],
                Month.parse(entry["month"]),
                int(entry["revision"]),
                str(entry["status"]),
                dt.datetime.fromisoformat(entry["published_at"]),
            )
            for entry in entries
        )
        notices = sorted(
            _ListedNotice(each["series"], NOTICES, int(each["revision"])) for each in index.get("notices", [])
        )
        names = {each.series for each in releases} | {each.series for each in notices}
        are_names = all(re.fullmatch(SERIES_NAME, name) for name in names)
        return _Index(releases, notices) if are_names else None
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        return None


def _read_notice(content: bytes, name: str) -> Notice:
    """Without the fields that a later version may add."""
    fields = json.loads(content)
    return Notice.read({key: fields[key] for key in Notice.model_fields if key in fields}, name)
