"""Asking an OpenID Connect provider who someone is: the code flow with PKCE, through Authlib."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.base_client import BaseApp, FrameworkIntegration, OAuth2Mixin, OpenIDMixin
from authlib.integrations.requests_client import OAuth2Session
from joserfc.errors import JoseError

from ..core.errors import Refusal
from .http_client.certificates import TrustingAdapter
from .http_client.failures import Route
from .service_settings import OpenIdSettings

_TIMEOUT_SECONDS = 10
_log = logging.getLogger(__name__)
# Authlib logs the PKCE verifier and the tokens at the level DEBUG.
logging.getLogger("authlib").setLevel(logging.INFO)


class Identity(NamedTuple):
    subject: str  # the issuer, and its lasting identifier of the person
    names: list[str]  # what the provider vouches that the person is called


class Provider:
    def __init__(self, settings: OpenIdSettings) -> None:
        self._issuer, self._name_claim = (settings.oidc_issuer or "").rstrip("/"), settings.oidc_name_claim
        secret = settings.oidc_client_secret.get_secret_value()
        self._client = _Client(
            FrameworkIntegration("longcurve"),
            client_id=settings.oidc_client_id,
            client_secret=secret or None,
            server_metadata_url=f"{self._issuer}/.well-known/openid-configuration",
            client_kwargs={
                "scope": "openid email profile",
                "code_challenge_method": "S256",
                "default_timeout": _TIMEOUT_SECONDS,
            },
        )

    def begin(self, callback: str) -> tuple[str, dict[str, str]]:
        """Where to send the browser, and the secrets that it must bring back to `callback`."""
        with self._failing_clearly():
            begun = self._client.create_authorization_url(callback)
        return begun["url"], {name: begun[name] for name in ("state", "nonce", "code_verifier")}

    def identity(self, callback: str, code: str, secrets: Mapping[str, str]) -> Identity:
        """Authlib checks the ID token's signature, issuer, audience, times and nonce."""
        with self._failing_clearly():
            token = self._client.fetch_access_token(
                callback, code=code, code_verifier=secrets["code_verifier"]
            )
            expected = {
                "iss": {"essential": True, "values": [self._issuer, f"{self._issuer}/"]},
                "aud": {"essential": True, "values": [self._client.client_id]},
            }
            if not (claims := dict(self._client.parse_id_token(token, secrets["nonce"], expected) or {})):
                raise ValueError("the provider gave no ID token")
            subject = f"{claims['iss']} {claims['sub']}"
            has_userinfo = "userinfo_endpoint" in self._client.server_metadata
            if has_userinfo and (self._name_claim or "email") not in claims:
                more = self._client.userinfo(token=token)
                claims = {**more, **claims} if more.get("sub") == claims["sub"] else claims
        if self._name_claim:
            names = [claims.get(self._name_claim)]
        else:  # at some providers, people can type any address or user name into their own profile
            names = [
                claims.get("email") if claims.get("email_verified") in (True, "true") else None,
                claims["sub"],
            ]
        return Identity(subject, [name for name in names if isinstance(name, str) and name])

    @contextmanager
    def _failing_clearly(self) -> Iterator[None]:
        """The cause names hosts and settings, so it is for the operator's log and not for a visitor."""
        try:
            yield
        except (
            OSError,
            ValueError,
            LookupError,
            TypeError,
            RuntimeError,
            AuthlibBaseError,
            JoseError,
        ) as error:
            cause: object = repr(error)
            if isinstance(error, requests.ConnectionError | requests.Timeout) and error.request:
                cause = Route.to(error.request.url or "").failure(error, _TIMEOUT_SECONDS)
            _log.error("Single sign-on at %s failed: %s", urlsplit(self._issuer).hostname, cause)
            raise Refusal(
                "The identity provider did not confirm who you are. The service's log has the cause."
            ) from None


class _Session(OAuth2Session):  # type: ignore[misc]
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.mount("https://", TrustingAdapter())


class _Client(OAuth2Mixin, OpenIDMixin, BaseApp):  # type: ignore[misc]
    client_cls = _Session
