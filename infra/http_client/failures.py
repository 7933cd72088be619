"""Why a request failed, and whose fault that is. A message names hosts alone: the rest may be secret."""

import http.client
import re
import ssl
from typing import NamedTuple
from urllib.parse import urlsplit

import requests
import urllib3
from requests.utils import get_environ_proxies, select_proxy

from ...core.errors import Unavailable
from .certificates import unreadable_settings

PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


class Failure(Unavailable):
    """No whole reply came."""


class PassingFailure(Failure):
    """Another attempt may not meet it."""


class TimedOut(PassingFailure):
    pass


class Route(NamedTuple):
    """The way to an address, by the proxy settings of the environment or else of the system."""

    host: str
    proxies: dict[str, str]
    proxy: str | None  # its host and port, without the password
    is_tunnel: bool  # the proxy then neither sees the request nor answers it

    @classmethod
    def to(cls, url: str) -> "Route":
        try:
            parts, proxies = urlsplit(url), get_environ_proxies(url)
        except ValueError:
            raise Failure("The address has a malformed host or port.") from None
        if proxy := select_proxy(url, proxies):
            try:
                place = urllib3.util.parse_url(proxy if "://" in proxy else f"http://{proxy}")
            except ValueError:
                place = None
            # With a bare / or # in the password, the name and half the password would pass for a host.
            if not (place and place.netloc) or "@" in f"{place.request_uri}{place.fragment}":
                raise Failure(
                    f"The proxy in {parts.scheme.upper()}_PROXY must be written as "
                    "http://name:password@host:port, with the password percent-encoded."
                )
            proxy = place.netloc
        return cls(parts.hostname or "", proxies, proxy or None, parts.scheme == "https")

    def __str__(self) -> str:
        return self.host + (f" (through the proxy {self.proxy})" if self.proxy else "")

    def answered(self, status: int) -> str:
        if self.proxy and status == 407:
            return self._proxy_answered(status)
        if self.proxy and not self.is_tunnel:
            return f"{self.host}, or the proxy {self.proxy} on the way, answered {status_line(status)}."
        return f"{self.host} answered {status_line(status)}."

    def timed_out(self, seconds: float) -> TimedOut:
        return TimedOut(f"It timed out: {self} did not answer in full within {seconds:g} s.")

    def failure(self, error: Exception, silence_seconds: float) -> Failure:
        cause = _root_cause(error)
        if isinstance(cause, ssl.SSLCertVerificationError):
            return Failure(
                f"The certificate of {self} is not trusted: {cause.verify_message.rstrip('.')}. If a proxy "
                "or a firewall inspects TLS, name its authority's PEM file in REQUESTS_CA_BUNDLE or "
                "SSL_CERT_FILE." + "".join(f" {sentence}" for sentence in unreadable_settings())
            )
        why = "it timed out" if isinstance(cause, TimeoutError) else getattr(cause, "strerror", None)
        if isinstance(error, requests.exceptions.ProxyError):
            # Python gives the status of a refused tunnel in the error's text alone.
            if type(cause) is OSError and not why and (status := re.search(r"\b\d{3}\b", str(cause))):
                kind = PassingFailure if int(status[0]) in PASSING_STATUSES else Failure
                return kind(self._proxy_answered(int(status[0])))
            return (TimedOut if isinstance(cause, TimeoutError) else PassingFailure)(
                f"The proxy {self.proxy} cannot be reached: {why or 'it broke off'}. {self.host} was not "
                "asked. Check HTTPS_PROXY, HTTP_PROXY and NO_PROXY."
            )
        if isinstance(cause, TimeoutError):
            return self.timed_out(silence_seconds)
        if why:
            return PassingFailure(f"{self} cannot be reached: {why}.")
        if isinstance(error, requests.RequestException) and isinstance(error, ValueError):
            return Failure(f"The address of {self} cannot be used ({type(error).__name__}).")
        return PassingFailure(f"The reply of {self} broke off, or cannot be used ({type(cause).__name__}).")

    def _proxy_answered(self, status: int) -> str:
        remedy = {
            403: f" Ask its administrator to allow {self.host}, or add that host to NO_PROXY.",
            407: " Put your name and password in HTTPS_PROXY and HTTP_PROXY, as http://name:password@host:port.",
        }
        said = f"The proxy {self.proxy} answered {status_line(status)} when asked for {self.host}."
        return said + remedy.get(status, "")


def status_line(status: int) -> str:
    """In the standard's words, since the server's own could be anything."""
    return f"{status} {http.client.responses.get(status, '')}".strip()


def _root_cause(error: BaseException) -> BaseException:
    """From Requests' error, through urllib3's, to the system's."""
    inner = [getattr(error, "reason", None), *error.args, error.__cause__]
    return next((_root_cause(each) for each in inner if isinstance(each, BaseException)), error)
