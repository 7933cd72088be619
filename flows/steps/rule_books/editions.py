"""Proposing an edition of a series' rule book."""

from ....core.errors import Refusal
from ....core.review.release import checked_note
from ....core.series.book_toml import book_toml
from ....infra.rule_books import load_series, load_upload
from ....infra.store import Store
from ..releases.build import Built, draft_from
from ..releases.kinds.edition import EditionMakings
from .in_force import Proposal, edition_books, folder_book_sha256


def propose(store: Store, series: str, note: str, by: str, upload: tuple[str, bytes] | None = None) -> Built:
    """From the book as it now loads, or from an uploaded file's name and content."""
    if not (reason := checked_note(note)):
        raise Refusal("An edition needs a note that says what it is for. The note is published.")
    editions = edition_books(store)
    if upload:
        book = load_upload(series, *upload, store.home, editions)
        proposal = Proposal(book_toml(book), reason, folder_book_sha256(store, series))
    else:
        proposal = Proposal(book_toml(load_series(series, store.home, editions)), reason)
    return draft_from(store, lambda: EditionMakings(store, proposal), by)
