"""The settings of what happens by itself."""

from pydantic import Field, PositiveFloat, SecretStr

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
