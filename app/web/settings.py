"""The web service's own settings, from `LONGCURVE_*` environment variables."""

import re

from pydantic import PositiveInt, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from ...core.errors import Refusal


class WebSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="LONGCURVE_", env_ignore_empty=True, frozen=True)

    public_url: str | None = None  # where the world reaches the service, if that is through a proxy
    max_upload_bytes: PositiveInt = 50_000_000
    max_reply_rows: PositiveInt = 100_000
    reply_cache_bytes: PositiveInt = 64_000_000

    @field_validator("public_url")
    @classmethod
    def _is_an_origin(cls, url: str | None) -> str | None:
        if url is not None and not re.fullmatch(r"https?://[A-Za-z0-9.:\[\]_-]+/?", url):
            raise ValueError("give a scheme and a host with no path, as in https://curves.example.org")
        return url and url.rstrip("/")


def read_web_settings() -> WebSettings:
    try:
        return WebSettings()
    except ValidationError as error:
        problems = (
            f"LONGCURVE_{str(each['loc'][0]).upper()}={each['input']}: {each['msg']}"
            for each in error.errors()
        )
        raise Refusal("These settings are wrong:", problems) from None
