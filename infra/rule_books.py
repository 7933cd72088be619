"""Finding and reading rule books: the built-in ones, and the user's in the home's `series` folder."""

import re
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from ..core import series as series_package
from ..core.errors import Refusal
from ..core.series.book import RuleBook
from ..core.series.rules import SERIES_NAME
from .toml_files import read_toml

BUILT_IN = Path(series_package.__file__).with_name("books")
COMMON = "common"  # the limits and shock tables that every book starts from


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


def load_series(name: str, home: Path) -> RuleBook:
    return _loaded(name, home, own_rule_texts(home))


@lru_cache(maxsize=32)  # checking a book takes a while, and a survey asks for it for each month
def _loaded(name: str, home: Path, _own_texts: object) -> RuleBook:
    files = series_files(home)
    if name not in files:
        raise Refusal(
            f"There is no series {name!r}. There are: {', '.join(files)}. Yours go in {home / 'series'}."
        )
    return load_file(files[name], home)


def load_series_or_file(name: str, home: Path) -> RuleBook:
    return load_file(Path(name), home) if name.lower().endswith(".toml") else load_series(name, home)


def load_file(path: Path, home: Path) -> RuleBook:
    if path.parent == BUILT_IN:
        return _built_in(path)  # the tests check these, so that no command has to
    book = _layered(path, home, ())
    book.check()
    return book


@cache
def _built_in(path: Path) -> RuleBook:
    return common_book().extended({**read_toml(path, "The rule book"), "name": path.stem}, path.name)


def _layered(path: Path, home: Path, extending: tuple[Path, ...]) -> RuleBook:
    if path.resolve() in extending:
        raise Refusal(f"{path.name} extends itself, by way of {extending[-1].name}.")
    document = read_toml(path, "The rule book")
    if not re.fullmatch(SERIES_NAME, path.stem):
        raise Refusal(
            f"{path.name}: a series has the name of its file. Rename it to at most 40 lower-case letters, "
            "digits, '-' and '_', starting with a letter."
        )
    if document.setdefault("name", path.stem) != path.stem:
        raise Refusal(
            f"{path.name}: a series has the name of its file, so it cannot be {document['name']!r}."
        )
    parent = common_book()
    name, built_in = document.get("extends"), _built_in_files().get(path.stem)
    if built_in and name == path.stem:
        parent = _built_in(built_in)
    elif built_in and path.parent == home / "series":
        raise Refusal(f'{path} has the name of a built-in series: rename it, or set extends = "{path.stem}".')
    elif name is not None:
        beside = path.with_name(f"{Path(str(name)).name}.toml")
        source = series_files(home).get(str(name)) or (beside if beside.is_file() else None)
        if source is None:
            raise Refusal(
                f"{path.name} extends {name!r}, but the series are: {', '.join(series_files(home))}."
            )
        parent = _layered(source, home, (*extending, path.resolve()))
    return parent.extended(document, path.name)
