"""The publisher's logo, reduced to a picture: it can run nothing and fetch nothing."""

import base64
import io
import re
from functools import lru_cache
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring, tostring

from ..core.errors import Refusal

_MOST_BYTES = 500_000  # every release and report holds a copy
_MOST_PIXELS = 16_000_000
_SVG, _XLINK, _XML = (
    "http://www.w3.org/2000/svg",
    "http://www.w3.org/1999/xlink",
    "http://www.w3.org/XML/1998/namespace",
)
_DRAWING = {
    *("svg", "g", "a", "switch", "defs", "symbol", "use", "style", "image", "text", "tspan", "textPath"),
    *("path", "rect", "circle", "ellipse", "line", "polyline", "polygon"),
    *("linearGradient", "radialGradient", "stop", "pattern", "clipPath", "mask", "marker"),
}
_OWN_TARGET = re.compile(r"#|data:image/(png|jpeg);base64,")
# The ways in which CSS names another file. A backslash could spell any of them.
_FETCHES = re.compile(r"""\\|@import|(image|image-set|src)\(|url\(\s*+(?!['"]?#)""", re.IGNORECASE)


def logo_url(path: Path) -> str:
    """The PNG or SVG file as a `data:` URL."""
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise Refusal(f"The logo {path} cannot be read: {error.strerror}. See publisher.toml.") from None
    if len(content) > _MOST_BYTES:
        raise Refusal(f"The logo {path} is larger than {_MOST_BYTES // 1000} kB. Save a smaller one.")
    try:
        return _data_url(content)
    except (ValueError, LookupError, ParseError, RecursionError) as error:
        raise Refusal(f"The logo {path} is not a usable PNG or SVG picture: {error}.") from None


@lru_cache(maxsize=4)
def _data_url(content: bytes) -> str:
    kind, picture = (
        ("png", _whole_png(content)) if content.startswith(b"\x89PNG") else ("svg+xml", _svg(content))
    )
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"


def _whole_png(content: bytes) -> bytes:
    from PIL import Image

    try:
        with Image.open(io.BytesIO(content), formats=["PNG"]) as image:
            if image.width * image.height > _MOST_PIXELS:
                raise ValueError(f"it has more than {_MOST_PIXELS:,} pixels")
            image.verify()  # `load` takes a cut-off file, once WeasyPrint has told Pillow to
    except (OSError, SyntaxError, Image.DecompressionBombError):
        raise ValueError("it is damaged") from None
    return content


def _svg(content: bytes) -> bytes:
    root = fromstring(content)
    if root.tag not in ("svg", f"{{{_SVG}}}svg"):
        raise ValueError("it does not start with <svg>")
    drawing = _drawing(root)
    if all(element.tag in ("svg", "g", "defs", "style") for element in drawing.iter()):
        raise ValueError("it draws nothing by itself")
    drawing.set("xmlns", _SVG)
    picture: bytes = tostring(drawing, encoding="utf-8")
    return picture


def _drawing(source: Element) -> Element:
    """A copy with only what draws: no script, event handler, animation or reference to another file."""
    tag = _svg_tag(source)
    copy = Element("g" if tag == "a" else tag)
    for key, value in source.attrib.items():
        name = key.removeprefix(f"{{{_XLINK}}}")
        if name == "href":
            if _OWN_TARGET.match(value):
                copy.set(name, value)
        elif name == f"{{{_XML}}}space" or not name.lower().startswith(("on", "{")):
            copy.set(name, _without_fetches(value))
    copy.text = _without_fetches("".join(source.itertext())) if tag == "style" else source.text
    for child in source:
        if tag != "style" and _svg_tag(child) in _DRAWING:
            drawn = _drawing(child)
            drawn.tail = child.tail
            if drawn.tag not in ("image", "use") or "href" in drawn.attrib:
                copy.append(drawn)
    return copy


def _svg_tag(element: Element) -> str:
    return element.tag.removeprefix(f"{{{_SVG}}}")


def _without_fetches(css: str) -> str:
    """Without each declaration that names another file."""
    return re.sub(r"[^;{}]+;?", lambda part: "" if _FETCHES.search(part[0]) else part[0], css)
