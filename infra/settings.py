"""Settings, from `LONGCURVE_*` environment variables."""

from pathlib import Path

from pydantic_settings import BaseSettings, SettingsConfigDict

from .home import DEFAULT_HOME


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="LONGCURVE_", env_ignore_empty=True, frozen=True)

    home: Path = DEFAULT_HOME
    database_url: str | None = None
    storage_url: str | None = None
    publisher: str = "Unnamed publisher"
    signing_key_file: Path | None = None
