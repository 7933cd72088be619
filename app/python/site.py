"""`connect`: a publisher's releases, histories and curves."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from math import inf
from pathlib import Path

import pandas as pd
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from numpy.typing import ArrayLike

from ...core.curves.curve import Curve
from ...core.errors import Refusal
from ...core.market.tenors import in_years
from ...core.months import describe_months
from ...core.series.any_maturity import RatePoint, published_curve, rates_at
from ...core.series.choosing import no_such_curve
from ...core.series.figures import CurvePoint, read_curves_csv
from ...infra.readers import read_bytes
from ...infra.signing import read_public_key
from ...infra.subscriber.addresses import open_address
from ...infra.subscriber.publisher import Listed, Publisher
from .arguments import FilePath, MonthLike, as_month, listed, tell

Key = FilePath | bytes
DOWNLOADS_AT_ONCE = 4


def connect(
    address: FilePath, key: Key | Sequence[Key] | None = None, *, timeout_seconds: float = 20
) -> "Site":
    """Open a Longcurve service, or its public/ folder on a web server, on disk or in S3.

    `key` is the publisher's public key, as a PEM file or its text; or several, if it has changed its key.
    Without one, files are still checked against their signed manifest, but anyone could have signed it.
    """
    if not 0 < timeout_seconds < inf:
        raise Refusal(f"timeout_seconds must be above 0, not {timeout_seconds}.")
    trusted = [] if key is None else [_public_key(each) for each in listed(key)]
    if key is not None and not trusted:
        raise Refusal("The list of keys is empty. Give a key, or None to take any signer.")
    place = address if isinstance(address, str) else Path(address)
    return Site(Publisher(open_address(place, timeout_seconds), trusted))


def _public_key(key: Key) -> Ed25519PublicKey:
    if isinstance(key, str) and "-----BEGIN" in key:
        key = key.encode()
    if isinstance(key, bytes):
        return read_public_key(key, "The key")
    return read_public_key(read_bytes(Path(key).expanduser()), str(key))


class Site:
    """A file that does not match its signature or digest raises `Refusal`."""

    def __init__(self, publisher: Publisher) -> None:
        self._publisher = publisher

    def __repr__(self) -> str:
        signer = "with a key" if self._publisher.trusted else "without a key"
        return f"<Site {self._publisher.index_location}, {signer}>"

    def releases(self) -> pd.DataFrame:
        """Every release, as index.json lists them."""
        rows = [(each.series, str(each.month), *each[2:], each.path) for each in self._publisher.releases()]
        return pd.DataFrame(rows, columns=[*Listed._fields, "path"])

    def curve(
        self,
        series: str,
        month: MonthLike | None,
        curve: str,
        variant: str = "base",
        *,
        fitted: bool = False,
        revision: int | None = None,
    ) -> Curve:
        """On the official, rounded rates; `fitted=True` gives the method's own curve.

        A `month` of None is the latest. The revision is the one in force, unless given. A retracted
        month is refused with the reason, unless `revision` names it; an erratum gives a warning.
        """
        release = self._publisher.release(series, None if month is None else as_month(month), revision)
        if not (points := self._publisher.points(release, curve.upper(), variant)):
            raise self._not_in(release, curve, variant)
        self._tell_of_notices(release)
        return published_curve(points, self._publisher.parameters(release), fitted=fitted)

    def history(
        self,
        series: str,
        curve: str,
        maturities: ArrayLike | None = None,
        variant: str = "base",
        *,
        first: MonthLike | None = None,
        until: MonthLike | None = None,
    ) -> pd.DataFrame:
        """Spot rates of each month's revision in force: month-ends down, and maturities across.

        Retracted months, and months without the curve, are left out. By default the maturities are the years
        that every month has.
        """
        every = self._publisher.of_series(series)
        start, end = (
            min(every) if first is None else as_month(first),
            max(every) if until is None else as_month(until),
        )
        if not (releases := [revisions[-1] for month, revisions in every.items() if start <= month <= end]):
            if start == end:
                self._publisher.release(series, start, None)  # which says why, if the month was retracted
            raise Refusal(f"{series} has no release in those months. It has {describe_months(list(every))}.")
        years = None if maturities is None else list(dict.fromkeys(in_years(maturities).ravel().tolist()))
        if years == []:
            raise Refusal("Give one or more maturities, or None for all.")
        rows = self._from_service(releases, curve.upper(), variant, years)
        if not rows:
            with ThreadPoolExecutor(DOWNLOADS_AT_ONCE) as pool:
                found = pool.map(lambda each: self._rates(each, curve.upper(), variant, years), releases)
                rows = [row for own in found for row in own]
        if not rows:
            raise self._not_in(releases[-1], curve, variant)
        return _by_month(rows)

    def _from_service(
        self, releases: list[Listed], curve: str, variant: str, years: list[float] | None
    ) -> Sequence[CurvePoint | RatePoint]:
        if years and not all(year.is_integer() for year in years):
            return []
        query = {"series": releases[0].series, "curve": curve, "variant": variant}
        query |= {"from": str(releases[0].month), "until": str(releases[-1].month)}
        if not years:
            return self._publisher.history_from_service(query)
        rows = self._publisher.history_from_service({**query, "maturity": ",".join(f"{y:g}" for y in years)})
        is_whole = len(rows) == len(years) * len({row.date for row in rows})
        return sorted(rows, key=lambda row: years.index(row.maturity)) if is_whole else []

    def _rates(
        self, release: Listed, curve: str, variant: str, years: list[float] | None
    ) -> Sequence[CurvePoint | RatePoint]:
        points = self._publisher.points(release, curve, variant)
        if not (points and years):
            return points
        if max(years) > len(points):
            raise Refusal(f"{curve} of {release} ends at {len(points)} years, before {max(years):g}.")
        are_printed = all(year.is_integer() for year in years)
        return rates_at(points, [] if are_printed else self._publisher.parameters(release), years)

    def _tell_of_notices(self, release: Listed) -> None:
        try:
            for notice in self._publisher.notices(release):
                what = "has been retracted" if notice.kind == "retraction" else "has an erratum"
                tell(f"{release} {what}: {notice.text}")
        except Refusal as refusal:  # the figures are sound, whatever happened to a notice
            tell(f"A notice about {release.series} cannot be read, and may concern {release}: {refusal}")

    def _not_in(self, release: Listed, curve: str, variant: str) -> Refusal:
        held = dict.fromkeys(
            point[1:3] for point in read_curves_csv(self._publisher.file(release, "curves.csv"))
        )
        return no_such_curve(str(release), curve.upper(), variant, held)


def _by_month(rows: Sequence[CurvePoint | RatePoint]) -> pd.DataFrame:
    columns: dict[float, dict[pd.Timestamp, float]] = {}
    for row in rows:
        columns.setdefault(float(row.maturity), {})[pd.Timestamp(row.date)] = float(row.spot_rate)
    frame = pd.DataFrame(columns).dropna(axis="columns").sort_index()
    if all(year.is_integer() for year in columns):
        frame.columns = frame.columns.astype(int)
    return frame.rename_axis(index="date", columns="maturity")
