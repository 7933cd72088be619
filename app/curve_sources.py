"""A file of published curves, on disk or at an address, as `value` and `read_curve` both take it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from ..core.comparison import PublishedCurve
from ..core.curves.curve import Curve
from ..core.errors import Refusal
from ..core.months import Month
from ..core.series.choosing import curve_of
from ..core.series.figures import read_parameters_csv
from ..infra.readers import read_bytes
from ..infra.readers.publisher_layouts.spot_rates import published_curves

_TIMEOUT_SECONDS = 20
_RELEASE_FILES = ("curves.csv", "term-structures.xlsx")


class CurveSource:
    """`name` is a file, the address of a file, or a release's folder."""

    def __init__(self, name: str) -> None:
        self.name = name
        if _is_address(name):
            self._file = name + "curves.csv" * name.endswith("/")
            self._folder, _, self._file_name = self._file.rpartition("/")
        else:
            path = Path(name).expanduser()
            path = path / "curves.csv" if (path / "curves.csv").is_file() else path
            self._file, self._folder, self._file_name = str(path), str(path.absolute().parent), path.name

    def read(self, options: Mapping[str, str], tell: Callable[[str], None]) -> list[PublishedCurve]:
        self._published = published_curves(_content(self._file), self.name, options, tell)
        return self._published

    def curve(self, published: PublishedCurve, *, fitted: bool) -> Curve:
        """With its parameters, if they are at hand. `fitted` gives the method's own curve, and needs them."""
        if fitted:
            if published.key in self._parameters:
                return curve_of(published, self._parameters[published.key], fitted=True)
            if (*published.key[:2], "base") not in self._parameters:
                raise Refusal(f"The parameters have no {published.curve} curve of {published.date}.")
        with suppress(Refusal):  # another curve's parameters may lie in the same folder
            if "fit_for_use_years" in (own := self.optional_parameters.get(published.key, {})):
                return curve_of(published, own)
        return curve_of(published)

    @cached_property
    def optional_parameters(self) -> dict[tuple[object, ...], dict[str, float]]:
        with suppress(Refusal):
            return self._parameters
        return {}

    @cached_property
    def _parameters(self) -> dict[tuple[object, ...], dict[str, float]]:
        """By date, curve and variant."""
        found: dict[tuple[object, ...], dict[str, float]] = {}
        content = self._parameters_csv()
        try:
            for row in read_parameters_csv(content):
                found.setdefault(row[:3], {})[row.parameter] = float(row.value)
        except (ValueError, TypeError):
            raise Refusal("The parameters are not a parameters.csv as it was published.") from None
        return found

    def _parameters_csv(self) -> bytes:
        with suppress(Refusal):
            if self._file_name == "latest.csv":
                return self._parameters_of_latest()
            if self._file_name in _RELEASE_FILES or not _is_address(self._file):
                return _content(f"{self._folder}/parameters.csv")
        raise Refusal(
            "The method's own curve needs the release's parameters.csv, and there is none beside "
            f"{self.name}. Put it there, or give the release's folder."
        )

    def _parameters_of_latest(self) -> bytes:
        from ..infra.subscriber.addresses import open_address
        from ..infra.subscriber.publisher import Publisher

        series = Path(self._folder).name
        public = self._folder.removesuffix(series)
        publisher = Publisher(open_address(public, _TIMEOUT_SECONDS), [])
        release = publisher.release(series, Month.of(self._published[0].date), None)
        return publisher.file(release, "parameters.csv")


def _is_address(name: str) -> bool:
    return name.partition("://")[0].lower() in ("http", "https", "s3", "file") and "://" in name


def _content(name: str) -> bytes:
    if not _is_address(name):
        return read_bytes(Path(name))
    from ..infra.subscriber.addresses import WebAddress, open_address, read_url

    folder, _, file_name = name.rpartition("/")
    if folder.endswith(":/"):
        raise Refusal(f"{name} names no file. Give the address of one, as in {name}/files/eiopa/latest.csv.")
    address = open_address(folder, _TIMEOUT_SECONDS)
    content = read_url(name, _TIMEOUT_SECONDS) if isinstance(address, WebAddress) else address.read(file_name)
    if content is None:
        raise Refusal(f"There is no file at {name}. Check the address.")
    return content
