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
from ...core.series.figures import CurvePoint, Parameter, points_in, read_parameters_csv
from ...core.series.rules import SERIES_NAME
from ..downloads import file_problem, read_manifest, signature_problems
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


class Publisher:
    def __init__(self, address: Address, trusted: Sequence[Ed25519PublicKey]) -> None:
        """Without a trusted key, this shows that files are whole, but not who signed them."""
        self._open(address, trusted, _find_index(address))

    def _open(self, address: Address, trusted: Sequence[Ed25519PublicKey], folder: str) -> None:
        self.address, self.trusted, self.folder = address, trusted, folder
        self.index_location = address.location(self.folder + "index.json")
        self.file = lru_cache(maxsize=16)(self._checked_file)  # a release's files never change

    def __getstate__(self) -> tuple[Address, list[bytes], str]:
        """So that a model can hand it to other processes. Neither a key nor the cache pickles."""
        return self.address, [key.public_bytes_raw() for key in self.trusted], self.folder

    def __setstate__(self, state: tuple[Address, list[bytes], str]) -> None:
        address, keys, folder = state
        self._open(address, [Ed25519PublicKey.from_public_bytes(key) for key in keys], folder)

    def releases(self) -> list[Listed]:
        """Read afresh each time, so that a notebook left open sees a correction."""
        if (releases := _listed(self.address.read(self.folder + "index.json"))) is None:
            raise Unavailable(f"{self.index_location} is gone or damaged. Try again later.")
        return releases

    def of_series(self, series: str) -> dict[Month, list[Listed]]:
        """Each month's revisions, all oldest first: the last is in force."""
        releases, months = self.releases(), dict[Month, list[Listed]]()
        for release in releases:
            if release.series == series:
                months.setdefault(release.month, []).append(release)
        if not months:
            names = ", ".join(dict.fromkeys(release.series for release in releases)) or "none yet"
            raise Refusal(f"{self.index_location} has no series {series!r}. It has: {names}.")
        return months

    def release(self, series: str, month: Month | None, revision: int | None) -> Listed:
        months = self.of_series(series)
        if (revisions := months.get(month or max(months))) is None:
            raise Refusal(f"{series} has no release for {month}. It has {describe_months(list(months))}.")
        for release in reversed(revisions):
            if revision in (None, release.revision):
                return release
        raise Refusal(f"There is no revision {revision}. The latest is {revisions[-1]}.")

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

    def _checked_file(self, release: Listed, name: str) -> bytes:
        manifest = read_manifest(self._read(release, "manifest.json"), f"The manifest of {release}")
        problems = signature_problems(manifest, self.trusted)
        signed_for = [str(manifest.get(field)) for field in ("series", "month", "revision")]
        if signed_for != [str(value) for value in release[:3]]:
            problems.append(f"manifest.json is that of {' '.join(signed_for[:2])} revision {signed_for[2]}")
        content = b"" if problems else self._read(release, name)
        if problems := problems or list(filter(None, [file_problem(manifest, name, content)])):
            place = self.address.location(self.folder + release.path)
            raise Refusal(f"{place} is not as it was published:", problems)
        return content

    def _read(self, release: Listed, name: str) -> bytes:
        key = f"{self.folder}{release.path}/{name}"
        if (content := self.address.read(key)) is None:
            raise Refusal(f"{self.address.location(key)} is missing, though index.json lists {release}.")
        return content


def _find_index(address: Address) -> str:
    failure = None
    for folder in _FOLDERS:
        try:
            if _listed(address.read(folder + "index.json")) is not None:
                return folder
        except Forbidden as forbidden:  # what S3 says of anything outside public/
            failure = failure or forbidden
    raise failure or Refusal(
        f"There is no readable index of releases at {address.location('index.json')}, nor under files/ or "
        "public/ there. Give the address of a Longcurve site, or of its public folder."
    )


def _listed(index: bytes | None) -> list[Listed] | None:
    """None for anything but an index, such as the page that some servers give for every address."""
    try:
        releases = sorted(
            Listed(
                entry["series"],
                Month.parse(entry["month"]),
                int(entry["revision"]),
                str(entry["status"]),
                dt.datetime.fromisoformat(entry["published_at"]),
            )
            for entry in json.loads(index or b"")["releases"]
        )
        return releases if all(re.fullmatch(SERIES_NAME, each.series) for each in releases) else None
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        return None
