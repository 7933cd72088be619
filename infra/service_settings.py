"""The service's settings: of what happens by itself, and of single sign-on."""

from urllib.parse import urlsplit

from pydantic import Field, PositiveFloat, SecretStr, ValidationInfo, field_validator

from .settings import Environment, PublicUrl


class ServiceSettings(Environment):
    inbox_quiet_seconds: PositiveFloat = 5
    sweep_seconds: PositiveFloat = 60
    schedule: str = "0 7 * * *"  # cron, in UTC
    scheduled_series: str | None = None  # names, with commas or spaces between them
    notice_urls: SecretStr = SecretStr("")  # with spaces between them
    public_url: PublicUrl | None = None  # for the links in notices
    # One for each store on a Prefect server.
    deployment_name: str = Field(default="longcurve", pattern=r"^[A-Za-z0-9_-]+$")

    @property
    def listed_series(self) -> list[str] | None:
        return None if self.scheduled_series is None else self.scheduled_series.replace(",", " ").split()


class OpenIdSettings(Environment):
    oidc_issuer: str | None = None
    oidc_client_id: str = Field(default="", validate_default=True)
    oidc_client_secret: SecretStr = SecretStr("")  # a public client has none
    oidc_name_claim: str | None = None  # by default a verified `email`, or else `sub`

    @field_validator("oidc_issuer")
    @classmethod
    def _is_secure(cls, url: str | None) -> str | None:
        parts = urlsplit(url or "")
        is_local = parts.scheme == "http" and parts.hostname in ("127.0.0.1", "localhost", "::1")
        if url and not (parts.hostname and (parts.scheme == "https" or is_local)):
            raise ValueError("give the provider's issuer, which starts with https://")
        return url

    @field_validator("oidc_client_id")
    @classmethod
    def _goes_with_the_issuer(cls, client_id: str, info: ValidationInfo) -> str:
        if "oidc_issuer" in info.data and bool(client_id) != bool(info.data["oidc_issuer"]):
            raise ValueError("set it together with LONGCURVE_OIDC_ISSUER")
        return client_id
