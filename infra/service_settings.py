"""The settings of what happens by itself, from `LONGCURVE_*` environment variables."""

from pydantic import Field, PositiveFloat, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from ..core.errors import Refusal


class ServiceSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="LONGCURVE_", env_ignore_empty=True, frozen=True)

    inbox_quiet_seconds: PositiveFloat = 5
    sweep_seconds: PositiveFloat = 60
    schedule: str = "0 7 * * *"  # cron, in UTC
    scheduled_series: str | None = None  # names, with commas or spaces between them
    notice_urls: SecretStr = SecretStr("")  # with spaces between them
    public_url: str | None = None  # for the links in notices
    deployment_name: str = Field(
        default="longcurve", pattern=r"^[A-Za-z0-9_-]+$"
    )  # one for each store on a Prefect

    @property
    def listed_series(self) -> list[str] | None:
        return None if self.scheduled_series is None else self.scheduled_series.replace(",", " ").split()


def read_service_settings() -> ServiceSettings:
    try:
        return ServiceSettings()
    except ValidationError as error:
        problems = (f"LONGCURVE_{str(each['loc'][0]).upper()}: {each['msg']}" for each in error.errors())
        raise Refusal("These settings are wrong:", problems) from None
