"""Matplotlib's SVG, made fit to stand in a page. Kept for programs that use it; our charts do not."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, tostring

_LONG_DECIMAL = re.compile(r"(\.\d\d)\d+")


def lean_svg(document: str, label: str) -> str:
    """A bare `<svg>` element with no style rule or attribute, which a page's security policy may forbid."""
    root = fromstring(document)
    (root,) = _lean(root)
    root.attrib.update(
        {
            "xmlns": "http://www.w3.org/2000/svg",
            "role": "img",
            "aria-label": label,
            "stroke-linejoin": "round",
        }
    )
    return tostring(root, encoding="unicode")


def _lean(element: Element) -> Iterator[Element]:
    """The element, with its style as attributes; or its children, if it only groups them."""
    tag = element.tag.rpartition("}")[2]
    attributes = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    for declaration in filter(None, attributes.pop("style", "").split(";")):
        name, _, value = declaration.partition(":")
        attributes[name.strip()] = value.strip()
    if "d" in attributes:
        attributes["d"] = _LONG_DECIMAL.sub(r"\1", " ".join(attributes["d"].split()))
    children = [lean for child in element for lean in _lean(child)]
    if tag == "g":
        attributes.pop("id", None)  # numbered from 1 in each chart, so those of one page would clash
    if tag == "g" and not attributes:
        yield from children
    elif tag != "style":
        lean = Element(tag, attributes)
        lean.text = element.text if tag == "text" else None
        lean.extend(children)
        yield lean
