"""Sending a notice through Apprise. A URL holds its secret, so it is named by its place in the setting."""

import logging
import re
from dataclasses import dataclass, field

from ..core.errors import Unavailable
from .digests import sha256
from .service_settings import ServiceSettings

# After its own 4 s, Apprise would call a notice failed that a slow webhook has taken.
ANSWER_SECONDS = 20


@dataclass(frozen=True)
class Recipient:
    number: int
    url: str = field(repr=False)

    def __str__(self) -> str:
        scheme = re.match(r"[a-z0-9]{2,12}://", self.url)
        return f"URL {self.number} of LONGCURVE_NOTICE_URLS" + (f" ({scheme[0]})" if scheme else "")

    def send(self, title: str, text: str) -> None:
        import apprise

        logging.getLogger("apprise").disabled = True  # its warnings quote the URL
        sender = apprise.Apprise(asset=apprise.AppriseAsset(app_id="Longcurve", async_mode=False))
        if not sender.add(self.url):
            raise Unavailable(f"{self} is not one that Apprise knows, so it gets no notices.")
        if not re.search("[?&;]rto=", self.url):
            for service in sender:
                service.socket_read_timeout = ANSWER_SECONDS
        if not sender.notify(title=title, body=text, body_format=apprise.NotifyFormat.TEXT):
            raise Unavailable(f"A notice to {self} did not get through, or not to everyone.")


def recipients() -> dict[str, Recipient]:
    """By a digest of the URL, which can be stored."""
    urls = re.split(r"\s+|,(?=\w+://)", ServiceSettings.read().notice_urls.get_secret_value())
    numbered = enumerate(filter(None, (url.rstrip(",") for url in urls)), 1)
    return {sha256(url)[:8]: Recipient(number, url) for number, url in numbered}
