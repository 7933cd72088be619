"""What the public routes read of a published release beyond its rates. It never changes, so it is kept."""

import json
import logging
import re
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

from ....core.errors import Refusal, Unavailable
from ....core.exhibits import Table
from ....core.market.macro import Macro
from ....core.months import Month
from ....core.publisher import PublisherProfile
from ....core.review.attribution import Move
from ....core.review.release import Release
from ....core.review.terms import Terms, terms_of
from ....core.series.figures import VA_INPUTS, Parameter, read_parameters_csv
from ....core.series.spreads.file import Spread, read_spreads_csv
from ....core.series.yearly import AnnouncedUfr, read_ufr_csv
from ....core.studies.study import Section
from ....core.ufr.standing import Citation, PublishedUfrs
from ....flows.steps.releases.moves import moves_between
from ....flows.steps.releases.stored import (
    IMPACT,
    PARAMETERS,
    SPREADS,
    UFRS,
    read_file,
    read_sources,
    rules_and_data,
)
from ....flows.steps.rule_books.in_force import edition_book
from ....infra.database.releases import points_of
from ....infra.documents.edition.contents import documentation
from ....infra.publisher_profile import PROFILE_FILE, read_profile
from ....infra.store import Store
from .corrections import Correction, Figures, correction_between
from .impact_summary import impact_summary

RELEASES_KEPT = 600  # fifty years of one series; a parameters.csv of 19 currencies is 50 kB
READERS = 8  # a history reads a file for each month, and S3 takes its time over each

_SPREAD_FILES_KEPT = 4  # each has some 9,000 rows

Value = TypeVar("Value")

_log = logging.getLogger(__name__)


def unless_damaged(read: Callable[[Release], Value], release: Release) -> Value | None:
    """One damaged release must not take down a page about many. A store that is down still does."""
    try:
        return read(release)
    except Unavailable:
        raise
    except Refusal as refusal:
        _log.error("%s: %s", release, refusal)
        return None


class _Kept(Generic[Value]):
    """The values that were used last. Unlike `lru_cache`, it can say what it lacks."""

    def __init__(self, most: int = RELEASES_KEPT) -> None:
        self._most = most
        self._values: OrderedDict[Hashable, Value] = OrderedDict()
        self._turn = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        with self._turn:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        value = make()
        with self._turn:
            self._values[key] = value
            if len(self._values) > self._most:
                self._values.popitem(last=False)
        return value


class Archive:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._files: _Kept[bytes] = _Kept()
        self._terms: _Kept[dict[str, Terms]] = _Kept()
        self._moves: _Kept[list[Move]] = _Kept()
        self._citations: _Kept[Citation | None] = _Kept()
        self._corrections: _Kept[Correction] = _Kept()
        self._documentation: _Kept[list[Section]] = _Kept()
        self._impacts: _Kept[Table] = _Kept()
        self._spreads: _Kept[list[Spread]] = _Kept(_SPREAD_FILES_KEPT)

    def fetch(self, releases: Sequence[Release]) -> None:
        """Read the files of many releases side by side, ahead of their use, which reports a damaged one."""
        with ThreadPoolExecutor(READERS) as readers:
            readings = [readers.submit(self._file, each) for each in releases if each.id not in self._files]
            for reading in readings:
                if isinstance(error := reading.exception(), Unavailable):
                    readers.shutdown(cancel_futures=True)
                    raise error

    def parameters(self, release: Release, curve: str, variant: str) -> list[Parameter]:
        lines = re.findall(re.escape(f",{curve},{variant},".encode()) + b".*", self._file(release))
        date = str(release.period.last_day).encode()
        return read_parameters_csv(b"\n".join([b"header", *(date + line for line in lines)]))

    def terms(self, release: Release) -> dict[str, Terms]:
        """By curve."""

        def read() -> dict[str, Terms]:
            rules = json.loads(read_sources(self._store, release).rules)
            rows = read_parameters_csv(self._file(release))
            # A country can have the inputs of an insurer's VA without having a curve.
            return terms_of(rules["curves"], (row for row in rows if row.parameter not in VA_INPUTS))

        return self._terms.get(release.id, read)

    def moves(self, release: Release, earlier: Release, curve: str) -> list[Move]:
        key = (release.id, earlier.id, curve)
        return self._moves.get(key, lambda: moves_between(self._store, earlier, release, curve))

    def spreads(self, release: Release) -> list[Spread]:
        if SPREADS not in release.files:
            return []
        return self._spreads.get(
            release.id, lambda: read_spreads_csv(read_file(self._store, release, SPREADS))
        )

    def correction(self, release: Release, corrected: Release) -> Correction:
        def figures(revision: Release) -> Figures:
            with self._store.database.read() as connection:
                points = points_of(connection, revision)
            return Figures(points, read_parameters_csv(self._file(revision)), self.spreads(revision))

        return self._corrections.get(
            release.id, lambda: correction_between(figures(corrected), figures(release))
        )

    def documentation(self, edition: Release, previous: Release | None) -> list[Section]:
        """As seen from the month in which the edition was proposed, like its report."""

        def write() -> list[Section]:
            before = edition_book(self._store, previous) if previous else None
            book = edition_book(self._store, edition)
            return documentation(book, Month.of(edition.prepared_at), before, web=True)

        return self._documentation.get(edition.id, write)

    def impact(self, edition: Release) -> Table:
        return self._impacts.get(edition.id, lambda: impact_summary(read_file(self._store, edition, IMPACT)))

    def profile(self, release: Release) -> PublisherProfile:
        """The publisher's, as it was when the release was built."""
        if PROFILE_FILE not in release.files:
            return PublisherProfile(release.publisher)
        return read_profile(read_file(self._store, release, PROFILE_FILE))

    def announced(self, announcement: Release) -> list[AnnouncedUfr]:
        return read_ufr_csv(self._file(announcement))

    def citation(self, release: Release, currency: str) -> Citation | None:
        """The announcement that a month was built on."""

        def read() -> Citation | None:
            _, data = rules_and_data(read_sources(self._store, release))
            return PublishedUfrs(Macro(data.macro), currency).citation(release.period.year)

        return self._citations.get((release.id, currency), read)

    def _file(self, release: Release) -> bytes:
        name = UFRS if release.is_announcement else PARAMETERS
        return self._files.get(release.id, lambda: read_file(self._store, release, name))
