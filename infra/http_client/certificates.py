"""Whose certificates are trusted: the system's authorities, and those that the usual variables name."""

import os
import ssl
from functools import lru_cache
from pathlib import Path
from typing import Any

import certifi
from requests import PreparedRequest
from requests.adapters import HTTPAdapter

_VARIABLES = ("SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


class TrustingAdapter(HTTPAdapter):
    """By itself Requests trusts certifi's list alone, which lacks an organisation's own authority."""

    def build_connection_pool_key_attributes(
        self, request: PreparedRequest, verify: Any, cert: Any = None
    ) -> Any:
        host, pool = super().build_connection_pool_key_attributes(request, True, cert)
        return host, {**pool, "ssl_context": _context()} if host["scheme"] == "https" else pool

    def proxy_manager_for(self, proxy: str, **proxy_kwargs: Any) -> Any:
        if proxy.lower().startswith("https:"):
            proxy_kwargs["proxy_ssl_context"] = _context()
        return super().proxy_manager_for(proxy, **proxy_kwargs)

    def cert_verify(self, conn: Any, url: str, verify: Any, cert: Any) -> None:
        """The context verifies, and has its authorities already."""


def unreadable_settings() -> list[str]:
    """A sentence for each variable that names no certificates. It stops no request that works without."""
    return [
        f"{variable} is {path}, which is not a readable file of PEM certificates."
        for variable in _VARIABLES
        if (path := os.environ.get(variable)) and not _load(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT), path)
    ]


def _context() -> ssl.SSLContext:
    named = []
    for variable in _VARIABLES:
        if path := os.environ.get(variable):
            named.append((variable, path, Path(path).stat().st_mtime_ns if Path(path).exists() else None))
    return _context_of(tuple(named))


@lru_cache(maxsize=4)  # reading the system's authorities takes longer than most downloads
def _context_of(named: tuple[tuple[str, str, int | None], ...]) -> ssl.SSLContext:
    context = ssl.create_default_context()
    # Python 3.13 turns this on. It refuses the certificates of many inspecting proxies for lacking optional
    # fields, which browsers, curl and earlier Pythons do not ask for.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    system = ssl.get_default_verify_paths()
    if not (named or system.cafile or system.capath):  # as with python.org's Python on macOS
        context.load_verify_locations(certifi.where())
    for _variable, path, _changed_at in named:
        _load(context, path)
    return context


def _load(context: ssl.SSLContext, path: str) -> bool:
    try:
        context.load_verify_locations(*((None, path) if Path(path).is_dir() else (path,)))
    except OSError:
        return False
    return True
