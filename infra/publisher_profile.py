"""The publisher's name, contact, logo and disclaimer, from publisher.toml or from a release's copy."""

import json
from dataclasses import asdict, fields

from ..core.errors import Refusal
from ..core.publisher import PublisherProfile
from ..core.text import printable
from .publisher_logo import logo_url
from .settings import Settings
from .toml_files import read_toml

PROFILE_FILE = "publisher.json"  # among a release's files
_KEYS = [field.name for field in fields(PublisherProfile)]


def load_profile(settings: Settings) -> PublisherProfile:
    """From the home's publisher.toml, if there is one. `LONGCURVE_PUBLISHER` wins over the name there."""
    path = settings.home.expanduser() / "publisher.toml"
    stated = read_toml(path, "The publisher's file") if path.exists() else {}
    problems = [
        f"{key} must be text, in quotation marks." if key in _KEYS else f"There is no key {key!r}."
        for key, value in stated.items()
        if key not in _KEYS or not isinstance(value, str)
    ]
    if problems:
        raise Refusal(f"{path} is wrong. Its keys are {', '.join(_KEYS)}.", problems)
    name, contact, disclaimer = (_plain(stated.get(key, "")) for key in ("name", "contact", "disclaimer"))
    is_set = settings.publisher != Settings.model_fields["publisher"].default
    return PublisherProfile(
        name=settings.publisher if is_set or not name else " ".join(name.split()),
        contact=" ".join(contact.split()),
        disclaimer=disclaimer,
        logo=logo_url(path.parent / stated["logo"]) if stated.get("logo") else "",
    )


def profile_files(profile: PublisherProfile) -> dict[str, bytes]:
    """What a release keeps of the profile. A name alone needs no file, since the manifest has the name."""
    if profile == PublisherProfile(profile.name):
        return {}
    return {PROFILE_FILE: json.dumps(asdict(profile), ensure_ascii=False, indent=2).encode() + b"\n"}


def read_profile(content: bytes) -> PublisherProfile:
    """A release's publisher.json."""
    stored = json.loads(content)
    return PublisherProfile(**{key: stored[key] for key in _KEYS})


def _plain(text: str) -> str:
    return printable(text.replace("\N{SOFT HYPHEN}", ""), " ", lines=True).strip()
