"""Finding and reading rule books: the built-in ones, and the user's in the home's `series` folder."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ..core import series as series_package
from ..core.errors import Refusal
from ..core.options import BadSetting
from ..core.series.book import RuleBook
from ..core.series.rules import SERIES_NAME
from .toml_files import line_of, parse_toml, read_toml, read_toml_text, toml_text

BUILT_IN = Path(series_package.__file__).with_name("books")
COMMON = "common"  # the limits and shock tables that every book starts from
_NAME_RULE = "at most 40 lower-case letters, digits, '-' and '_', starting with a letter"

Editions = Mapping[str, RuleBook]  # the edition in force, by series
_NO_EDITIONS: Editions = MappingProxyType({})


@cache
def common_book() -> RuleBook:
    path = BUILT_IN / f"{COMMON}.toml"
    return RuleBook().extended(read_toml(path, "The rule book"), path.name)


def series_files(home: Path) -> dict[str, Path]:
    """Every series by name, which is the name of its file. A user's file may amend a built-in one."""
    return _built_in_files() | {path.stem: path for path in own_rule_files(home)}


def own_rule_files(home: Path) -> list[Path]:
    return sorted((home / "series").glob("[!.]*.toml"))


def own_rule_texts(home: Path) -> tuple[tuple[Path, bytes], ...]:
    """Of those that can be read. Whoever loads another is told that it cannot be."""
    texts = []
    for path in own_rule_files(home):
        with suppress(OSError):
            texts.append((path, path.read_bytes()))
    return tuple(texts)


def _built_in_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(BUILT_IN.glob("*.toml")) if path.stem != COMMON}


def load_series(name: str, home: Path, editions: Editions = _NO_EDITIONS) -> RuleBook:
    """The folder's book. If it extends another series that is among `editions`, it extends that edition."""
    return _loaded(name, _Shelf(home, dict(editions), own_rule_texts(home)))


@lru_cache(maxsize=32)  # checking a book takes a while, and a survey asks for it for each month
def _loaded(name: str, shelf: "_Shelf") -> RuleBook:
    files = series_files(shelf.home)
    if name not in files:
        raise Refusal(
            f"There is no series {name!r}. There are: {', '.join(files)}. "
            f"Yours go in {shelf.home / 'series'}."
        )
    return load_file(files[name], shelf.home, shelf.editions)


@dataclass(frozen=True)
class _Shelf:
    """All that a series' book is made from."""

    home: Path
    editions: Editions = field(hash=False)
    own_texts: tuple[tuple[Path, bytes], ...]


def load_series_or_file(name: str, home: Path, editions: Editions = _NO_EDITIONS) -> RuleBook:
    is_file = name.lower().endswith(".toml") or (name not in series_files(home) and Path(name).is_file())
    return load_file(Path(name), home, editions) if is_file else load_series(name, home, editions)


def load_file(path: Path, home: Path, editions: Editions = _NO_EDITIONS) -> RuleBook:
    if path.parent == BUILT_IN:
        return _built_in(path)  # the tests check these, so that no command has to
    return _checked(path, read_toml_text(path, "The rule book"), home, editions)


def load_upload(
    series: str, file_name: str, content: bytes, home: Path, editions: Editions = _NO_EDITIONS
) -> RuleBook:
    """An uploaded book, as if it were the series' file in the home's folder."""
    if not re.fullmatch(SERIES_NAME, series):
        raise Refusal(f"A series' name is {_NAME_RULE}, so it cannot be {series!r}.")
    path = home / "series" / f"{series}.toml"
    return _checked(path, toml_text(content, f"The rule book {file_name}"), home, editions, file_name)


def _checked(path: Path, text: str, home: Path, editions: Editions, shown_as: str = "") -> RuleBook:
    document = parse_toml(text, shown_as or path.name)
    try:
        book = _layered(path, document, home, editions, ())
        book.check()
    except BadSetting as fault:
        if line := line_of(text, fault.key, fault.value):
            place = f"See line {line} of {shown_as or path.name}."
            raise Refusal(fault.message, [*fault.problems, place]) from None
        raise
    return book


@cache
def _built_in(path: Path) -> RuleBook:
    return common_book().extended({**read_toml(path, "The rule book"), "name": path.stem}, path.name)


def _layered(
    path: Path, document: dict[str, Any], home: Path, editions: Editions, extending: tuple[Path, ...]
) -> RuleBook:
    if path.resolve() in extending:
        raise Refusal(f"{path.name} extends itself, by way of {extending[-1].name}.")
    stands_alone, is_in_folder = document.get("stands_alone", False), path.parent == home / "series"
    if stands_alone is not False and (stands_alone is not True or "extends" in document):
        raise BadSetting(
            f"{path.name}: stands_alone must be true or false, and such a book extends nothing.",
            key="stands_alone",
        )
    if is_in_folder or not (stands_alone and "name" in document):
        _name_after_file(path, document)
    if stands_alone:
        return RuleBook().extended(document, path.name)
    parent = common_book()
    name, built_in = document.get("extends"), _built_in_files().get(path.stem)
    if built_in and name == path.stem:
        parent = _built_in(built_in)
    elif built_in and is_in_folder:
        raise Refusal(f'{path} has the name of a built-in series: rename it, or set extends = "{path.stem}".')
    elif name != path.stem and str(name) in editions:
        parent = editions[str(name)]
    elif name is not None:
        beside = path.with_name(f"{Path(str(name)).name}.toml")
        source = series_files(home).get(str(name)) or (beside if beside.is_file() else None)
        if source is None:
            message = f"{path.name} extends {name!r}, but the series are: {', '.join(series_files(home))}."
            raise BadSetting(message, key="extends", value=name)
        parent = _layered(
            source, read_toml(source, "The rule book"), home, editions, (*extending, path.resolve())
        )
    return parent.extended(document, path.name)


def _name_after_file(path: Path, document: dict[str, Any]) -> None:
    if not re.fullmatch(SERIES_NAME, path.stem):
        raise Refusal(f"{path.name}: a series has the name of its file. Rename it to {_NAME_RULE}.")
    if (name := document.setdefault("name", path.stem)) != path.stem:
        message = f"{path.name}: a series has the name of its file, so it cannot be {name!r}."
        raise BadSetting(message, key="name", value=name)
