"""Settings, from `LONGCURVE_*` environment variables."""

import re
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from ..core.errors import Refusal
from .home import DEFAULT_HOME


def _origin(url: str) -> str:
    if not re.fullmatch(r"https?://[A-Za-z0-9.:\[\]_-]+/?", url):
        raise ValueError("give a scheme and a host with no path, as in https://curves.example.org")
    return url.rstrip("/")


# Where the world reaches the service, if that is through a proxy.
PublicUrl = Annotated[str, AfterValidator(_origin)]


class Environment(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="LONGCURVE_", env_ignore_empty=True, frozen=True)

    @classmethod
    def read(cls) -> Self:
        try:
            return cls()
        except ValidationError as error:
            # Without the values, which may be secret.
            problems = (f"LONGCURVE_{str(each['loc'][0]).upper()}: {each['msg']}" for each in error.errors())
            raise Refusal("These settings are wrong:", problems) from None


class Settings(Environment):
    """Where the store is, and who publishes."""

    home: Path = DEFAULT_HOME
    database_url: str | None = None
    storage_url: str | None = None
    publisher: str = "Unnamed publisher"
    signing_key_file: Path | None = None
