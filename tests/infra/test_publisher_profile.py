import base64
import io
from xml.etree.ElementTree import fromstring

import pytest
from PIL import Image

from longcurve.core.errors import Refusal
from longcurve.core.publisher import PublisherProfile
from longcurve.infra.documents.pdf import require_typesetter
from longcurve.infra.publisher_profile import PROFILE_FILE, load_profile, profile_files, read_profile
from longcurve.infra.settings import Settings

SVG = '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" {}>{}</svg>'
SQUARE = '<rect width="9" height="9" fill="url(#blue)"/>'


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.delenv("LONGCURVE_PUBLISHER", raising=False)

    def loaded(toml=None, logo=None):
        if toml is not None:
            (tmp_path / "publisher.toml").write_text(toml, encoding="utf-8")
        if logo is not None:
            (tmp_path / "logo").write_bytes(logo.encode() if isinstance(logo, str) else logo)
        return load_profile(Settings(home=tmp_path))

    return loaded


def png():
    file = io.BytesIO()
    Image.effect_noise((40, 20), 50).save(file, "PNG")
    return file.getvalue()


def test_every_key_is_optional_and_the_variable_wins(load, monkeypatch):
    assert load() == load("") == PublisherProfile("Unnamed publisher")
    assert load('name = "Úřad"').name == "Úřad"
    monkeypatch.setenv("LONGCURVE_PUBLISHER", "From the environment")
    assert load().name == "From the environment"


def test_a_release_keeps_the_whole_profile(load):
    picture = png()
    profile = load(
        'contact = "a@example.org"\nlogo = "logo"\ndisclaimer = """One\nline.\n \n<b>Two</b>"""', picture
    )
    assert profile.disclaimer_paragraphs == ["One line.", "<b>Two</b>"]
    assert profile.logo == "data:image/png;base64," + base64.b64encode(picture).decode()
    assert read_profile(profile_files(profile)[PROFILE_FILE]) == profile
    assert profile_files(PublisherProfile("A name alone")) == {}


@pytest.mark.parametrize(
    ("attributes", "content"),
    [
        ('onload="unwanted()"', ""),
        ("", "<script>unwanted()</script>"),
        ("", '<foreignObject><p xmlns="http://www.w3.org/1999/xhtml">unwanted</p></foreignObject>'),
        ("", '<image xlink:href="http://127.0.0.1/unwanted.png"/><use href="unwanted.svg#a"/>'),
        ("", '<a href="javascript:unwanted()"><set attributeName="href" to="unwanted"/></a>'),
        ("", '<style>@import "unwanted.css"; rect { stroke: red; fill: URL( unwanted.svg#a) }</style>'),
        ("", "<style>rect { fill: u<g/>rl(unwanted.svg) }</style>"),
        (r'style="background: \75rl(unwanted.png)" xml:base="unwanted/"', ""),
    ],
)
def test_an_svg_logo_keeps_only_its_drawing(load, attributes, content):
    logo = load('logo = "logo"', SVG.format(attributes, content + SQUARE)).logo
    kept = base64.b64decode(logo.removeprefix("data:image/svg+xml;base64,")).decode()
    assert "unwanted" not in kept
    assert ("stroke: red" in kept) == ("stroke: red" in content)
    assert fromstring(kept).find("{http://www.w3.org/2000/svg}rect").get("fill") == "url(#blue)"


@pytest.mark.parametrize(
    ("toml", "logo", "reason"),
    [
        ('contcat = "a"', None, "no key 'contcat'"),
        ("name = 3", None, "name must be text"),
        ('logo = "absent.png"', None, "absent.png cannot be read"),
        ('logo = "logo"', b"\xff\xd8\xff a JPEG", "not a usable PNG or SVG"),
        ('logo = "logo"', png()[:200], "damaged"),
        ('logo = "logo"', "<html/>", "does not start with <svg>"),
        ('logo = "logo"', SVG.format("", '<image href="beside.png"/>'), "draws nothing"),
        ('logo = "logo"', b" " * 500_001, "larger than 500 kB"),
    ],
    ids=range(8),
)
def test_a_wrong_file_is_refused_with_its_reason(load, toml, logo, reason):
    require_typesetter()  # which changes what Pillow accepts
    with pytest.raises(Refusal, match=reason):
        load(toml, logo)
