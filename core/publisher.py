"""Who publishes, as reports and pages show it."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class PublisherProfile:
    """Plain text and a picture. None of it is markup."""

    name: str
    contact: str = ""
    disclaimer: str = ""
    logo: str = ""  # a `data:` URL of a PNG or of a cleaned SVG, for the `src` of an `<img>`

    @property
    def disclaimer_paragraphs(self) -> list[str]:
        """A blank line starts a paragraph."""
        paragraphs = (" ".join(each.split()) for each in re.split(r"\n\s*\n", self.disclaimer))
        return [paragraph for paragraph in paragraphs if paragraph]
