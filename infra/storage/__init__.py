"""Object storage: a folder, or S3."""

from pathlib import Path
from urllib.parse import unquote, urlsplit

from ...core.errors import Refusal
from .base import Forbidden, Storage, StoredObject, content_type
from .folder import FolderStorage

__all__ = ["Forbidden", "Storage", "StoredObject", "content_type", "open_storage"]


def open_storage(url: str) -> Storage:
    """`s3://bucket/prefix`, `file:///folder`, or a plain path."""
    if "://" not in url:
        return FolderStorage(Path(url).expanduser())
    if url.startswith("s3://") and "@" in url:
        raise Refusal("LONGCURVE_STORAGE_URL takes no keys. Give them in the AWS_* settings.")
    parts = urlsplit(url)
    if parts.scheme == "s3" and parts.netloc:
        from .s3 import S3Storage

        return S3Storage(parts.netloc, parts.path)
    if parts.scheme == "file" and not parts.netloc:
        return FolderStorage(Path(unquote(parts.path)))
    raise Refusal(f"LONGCURVE_STORAGE_URL must be a folder or s3://bucket/prefix, not {parts.scheme}://….")
