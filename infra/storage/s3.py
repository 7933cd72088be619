"""Storage in S3, or in a server that speaks it and honours conditional writes."""

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar

import boto3
from botocore import UNSIGNED
from botocore.config import Config
from botocore.exceptions import (
    BotoCoreError,
    ClientError,
    FlexibleChecksumError,
    HTTPClientError,
    IncompleteReadError,
    ResponseStreamingError,
)
from botocore.exceptions import ConnectionError as ConnectionFailure
from botocore.parsers import ResponseParserError
from urllib3.exceptions import HTTPError

from ...core.errors import Refusal, Unavailable
from .base import Forbidden, Storage, StoredObject, checked_key, content_type

if TYPE_CHECKING:
    from mypy_boto3_s3 import S3Client

# boto3 retries, with back-off, lost connections, throttling and 5xx answers. AWS_MAX_ATTEMPTS overrides this.
ATTEMPTS = 5
READER_ATTEMPTS = 2
# For what it does not retry: a download that breaks off, and a clash with another write of the same key.
RETRY_PAUSES_SECONDS = (0.1, 0.4, 1.6)

T = TypeVar("T")


class S3Storage(Storage):
    def __init__(self, bucket: str, prefix: str, reader_timeout_seconds: float | None = None) -> None:
        """A reader gives up sooner, and reads what is public without a login, or with an expired one."""
        self.bucket = bucket
        self.prefix = f"{prefix.strip('/')}/" if prefix.strip("/") else ""
        self._reader_timeout_seconds = reader_timeout_seconds
        try:
            if reader_timeout_seconds is None:
                self.client = _client(int(os.environ.get("AWS_MAX_ATTEMPTS", ATTEMPTS)), 5, 30)
            else:
                self.client = self._readers_client()
        except (BotoCoreError, ValueError) as error:
            raise Refusal(f"The AWS_* settings cannot be used: {_without_password(error)}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        """A client does not pickle, so another process makes its own, with its own keys."""
        return type(self), (self.bucket, self.prefix, self._reader_timeout_seconds)

    def read(self, key: str) -> bytes | None:
        with self._failing_clearly(key):
            try:
                return self._read(self.client, key)
            except (ClientError, BotoCoreError, RuntimeError) as error:
                if self._reader_timeout_seconds is None or not _may_be_the_logins_fault(error):
                    raise
                unsigned = self._readers_client(signed=False)
                try:
                    content = self._read(unsigned, key)
                except ClientError as refusal:
                    if _status(refusal) != 403:
                        raise
                    # It is not public, and the first error says what is wrong with the login.
                    raise self._failure(key, error, Forbidden) from None
                self.client = unsigned
                return content

    def write(self, key: str, content: bytes) -> None:
        with self._failing_clearly(key):
            self._put(key, content, CacheControl="no-cache")

    def create(self, key: str, content: bytes) -> bool:
        # What is written once can be cached for good, by a CDN too.
        cache = "public, max-age=31536000, immutable" if key.startswith("public/") else "no-cache"
        with self._failing_clearly(key):
            try:
                _retried(lambda: self._put(key, content, IfNoneMatch="*", CacheControl=cache))
            except ClientError as error:
                if _status(error) == 412:
                    return False
                raise
        return True

    def delete(self, key: str) -> None:
        with self._failing_clearly(key):
            self.client.delete_object(**self._address(key))

    def move(self, key: str, new_key: str) -> None:
        with self._failing_clearly(key):
            source: Any = self._address(key)
            self.client.copy(source, **self._address(new_key))
        self.delete(key)

    def list(self, prefix: str) -> list[StoredObject]:
        pages = self.client.get_paginator("list_objects_v2").paginate(
            Bucket=self.bucket, Prefix=self.prefix + prefix
        )
        with self._failing_clearly(prefix):
            return sorted(
                StoredObject(entry["Key"].removeprefix(self.prefix), entry["Size"], entry["LastModified"])
                for page in pages
                for entry in page.get("Contents", [])
                if not entry["Key"].endswith("/")  # what consoles make for an empty folder
            )

    def location(self, key: str) -> str:
        return f"s3://{self.bucket}/{self.prefix}{key}"

    def _readers_client(self, signed: bool = True) -> "S3Client":
        seconds = self._reader_timeout_seconds
        if signed:
            with suppress(BotoCoreError, ClientError):  # such as a credential process that fails
                return _client(READER_ATTEMPTS, seconds, seconds)
        return _client(READER_ATTEMPTS, seconds, seconds, signed=False)

    def _read(self, client: "S3Client", key: str) -> bytes | None:
        try:
            return _retried(lambda: client.get_object(**self._address(key))["Body"].read())
        except client.exceptions.NoSuchKey:
            return None

    def _put(self, key: str, content: bytes, **headers: Any) -> None:
        self.client.put_object(**self._address(key), Body=content, ContentType=content_type(key), **headers)

    def _address(self, key: str) -> dict[str, Any]:
        # To S3, a//b is a key like any other, and a script that joins paths easily makes one.
        checked_key(re.sub("//+", "/", key))
        return {"Bucket": self.bucket, "Key": self.prefix + key}

    @contextmanager
    def _failing_clearly(self, key: str) -> Iterator[None]:
        try:
            yield
        # While it reads a body, botocore lets some of urllib3's errors through, such as those of TLS.
        except (BotoCoreError, ClientError, ResponseParserError, HTTPError, OSError) as error:
            is_denied = isinstance(error, ClientError) and _status(error) == 403
            raise self._failure(key, error, Forbidden if is_denied else Unavailable) from None

    def _failure(self, key: str, error: Exception, kind: type[Unavailable]) -> Unavailable:
        return kind(
            f"The storage failed at {self.location(key)}: {_without_password(error)}. Check the server, "
            "the bucket and the AWS_* settings, and run this again."
        )


def _client(attempts: int, connect_seconds: Any, read_seconds: Any, signed: bool = True) -> "S3Client":
    config = Config(
        retries={"mode": "standard", "total_max_attempts": attempts},
        connect_timeout=connect_seconds,
        read_timeout=read_seconds,
        signature_version=None if signed else UNSIGNED,
    )
    return boto3.Session().client("s3", config=config)


def _may_be_the_logins_fault(error: Exception) -> bool:
    """S3 answers 400 for an expired token, and 403 for a key that it does not know. A login that cannot be
    found or renewed raises one of many errors, so any but those of the connection counts."""
    if isinstance(error, ClientError):
        return _status(error) in (400, 401, 403)
    return not isinstance(error, ConnectionFailure | HTTPClientError)


def _retried(request: Callable[[], T]) -> T:
    for pause in RETRY_PAUSES_SECONDS:
        try:
            return request()
        except (IncompleteReadError, ResponseStreamingError, FlexibleChecksumError, HTTPError):
            pass
        except ClientError as error:
            # A bare 404 has lost the part of the answer that says what was not found.
            if _status(error) != 409 and error.response.get("Error", {}).get("Code") != "404":
                raise
        time.sleep(pause)
    return request()


def _status(error: ClientError) -> int:
    return error.response["ResponseMetadata"]["HTTPStatusCode"]


def _without_password(error: Exception) -> str:
    """boto3 quotes the endpoint's URL, which may hold one."""
    return re.sub(r"//\S*@", "//", str(error).partition("\n")[0])
