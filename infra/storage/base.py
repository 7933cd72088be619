"""What a folder and S3 both offer. Keys are paths with `/`, relative to the storage's root."""

import datetime as dt
from abc import ABC, abstractmethod
from typing import NamedTuple

from ...core.errors import Refusal, Unavailable

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "pdf": "application/pdf",
    "pem": "application/x-pem-file",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


class StoredObject(NamedTuple):
    key: str
    size: int
    modified: dt.datetime


class Listing(NamedTuple):
    files: list[StoredObject]
    links: list[str]  # the keys of a folder's symbolic links, and of whatever else is no plain file
    failures: dict[str, Unavailable]  # by the key of each folder that could not be read


class Forbidden(Unavailable):
    """The storage answers, and denies us this."""


class Storage(ABC):
    """Every write is whole or not at all. A failure of the storage itself raises Unavailable."""

    @abstractmethod
    def read(self, key: str) -> bytes | None:
        """None if there is no such object."""

    @abstractmethod
    def write(self, key: str, content: bytes) -> None: ...

    @abstractmethod
    def create(self, key: str, content: bytes) -> bool:
        """Write only if absent, and say whether it was."""

    @abstractmethod
    def delete(self, key: str) -> None:
        """An absent object is no error."""

    @abstractmethod
    def move(self, key: str, new_key: str) -> None:
        """Without reading it into memory, since it may be huge."""

    @abstractmethod
    def list(self, prefix: str) -> list[StoredObject]:
        """Everything under a prefix that ends with `/`, in order of key."""

    @abstractmethod
    def location(self, key: str) -> str:
        """A path or URL to show the user."""

    def scan(self, prefix: str) -> Listing:
        """As `list`, with what that leaves out. A folder that cannot be read does not hide the rest."""
        return Listing(self.list(prefix), [], {})

    def clear_leftovers(self) -> None:  # noqa: B027
        """Remove what writes that were cut short have left behind."""

    def write_once(self, key: str, content: bytes) -> None:
        """Never overwrites. Finding the same bytes there is success, so that a step can run again."""
        if not self.create(key, content) and self.read(key) != content:
            raise Refusal(
                f"{self.location(key)} already exists with other content, and is never overwritten. "
                "Is the storage shared with another store, or newer than a restored database?"
            )


def content_type(key: str) -> str:
    return CONTENT_TYPES.get(key.rpartition(".")[2], "application/octet-stream")


def checked_key(key: str) -> str:
    if "\0" in key or any(part in ("", ".", "..") for part in key.split("/")):
        raise Refusal(f"{key!r} is not a key in the storage.")
    return key
