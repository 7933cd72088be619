"""The rule book in force: a series' latest published edition, or else its file."""

import json
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import sqlalchemy as sa

from ....core.errors import Refusal, Unavailable
from ....core.review.release import PUBLIC, Release, Status
from ....core.review.rule_changes.book_changes import book_changes
from ....core.review.subjects import RULES
from ....core.series.book import RuleBook
from ....core.series.book_toml import book_toml, read_book_toml
from ....infra.database.releases import find_publications, get_release
from ....infra.digests import sha256
from ....infra.rule_books import load_series, own_rule_texts, series_files
from ....infra.store import Store
from ..releases.stored import read_sources


class Proposal(NamedTuple):
    """What an edition is made from."""

    toml: str  # a rule book that stands alone
    note: str
    passed_over_sha256: str = ""  # of an upload: what the folder's book was at the time


def proposal_of(store: Store, edition: Release) -> Proposal:
    return Proposal(**json.loads(read_sources(store, edition).rules)["proposal"])


def edition_book(store: Store, edition: Release) -> RuleBook:
    return read_book_toml(proposal_of(store, edition).toml)


def edition_in_force(connection: sa.Connection, series: str) -> Release | None:
    return next(iter(find_publications(connection, series, RULES, [Status.PUBLISHED])), None)


def edition_books(store: Store) -> dict[str, RuleBook]:
    """Of each series that has an edition."""
    with store.database.read() as connection:
        editions = find_publications(connection, None, RULES, [Status.PUBLISHED])
    return {each.series: edition_book(store, each) for each in editions}


def book_in_force(store: Store, series: str) -> RuleBook:
    editions = edition_books(store)
    return editions.get(series) or load_series(series, store.home, editions)


def books_in_force(
    store: Store, names: Collection[str] | None = None
) -> tuple[dict[str, RuleBook], dict[str, str]]:
    """Those that load, and what is wrong with each of the rest."""
    editions, books, broken = edition_books(store), {}, {}
    for name in {**series_files(store.home), **editions}:
        if names is None or name in names:
            try:
                books[name] = editions.get(name) or load_series(name, store.home, editions)
            except Refusal as refusal:
                broken[name] = str(refusal)
    return books, broken


def folder_book_sha256(store: Store, series: str) -> str:
    """Empty if the folder has no such book that loads."""
    with suppress(Refusal):
        return sha256(book_toml(load_series(series, store.home, edition_books(store))))
    return ""


def waiting_proposal(store: Store, series: str) -> str | None:
    """A sentence, if the series has an edition and its file says something else."""
    with store.database.read() as connection:
        edition = edition_in_force(connection, series)
        editions = len(find_publications(connection, None, RULES, PUBLIC))  # it may extend another's
    return _waiting(store, edition.id, own_rule_texts(store.home), editions) if edition else None


@lru_cache(maxsize=32)  # comparing two large books takes most of a second, and the queue asks at each visit
def _waiting(store: Store, edition_id: int, _own_texts: object, _editions: object) -> str | None:
    with store.database.read() as connection:
        edition = get_release(connection, edition_id)
    series, stays = edition.series, f"Edition {edition.revision} of {edition.series} stays in force"
    if series not in series_files(store.home):
        return None
    try:
        changes = book_changes(
            edition_book(store, edition), load_series(series, store.home, edition_books(store))
        )
    except Unavailable:
        raise
    except Refusal as refusal:
        return f"{stays}, though its rule book does not load. {refusal}"
    if not changes:
        return None
    if folder_book_sha256(store, series) == proposal_of(store, edition).passed_over_sha256:
        return f"{stays}. It was uploaded, and the book on this machine is older: copy its rules.toml there."
    first = min(changes, key=lambda change: not change.moves_figures)
    return (
        f"A change to the rule book is waiting. {stays} until `longcurve rules propose {series}` has "
        f"made a new one, and someone else has approved that. {first}"
        + f" There are {len(changes)} changes in all."
        * bool(changes[1:])
    )
