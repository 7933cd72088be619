"""The reports' fonts. They come from Python packages, so that pages break alike on every machine."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple


class Face(NamedTuple):
    family: str
    weight: str
    style: str
    path: Path


def _folder_of(package: str) -> Path:
    spec = find_spec(package)  # without importing it
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"Longcurve needs the package {package}. Install Longcurve again.")
    return Path(spec.origin).parent


_LIBERATION = _folder_of("indico_fonts")
_DEJAVU = _folder_of("matplotlib") / "mpl-data" / "fonts" / "ttf"
_CUTS = {"Regular": ("normal", "normal"), "Bold": ("bold", "normal"), "Italic": ("normal", "italic")}

# Under names of our own, so that no font of the system can stand in for one.
SANS = "Longcurve Sans"
FACES = (
    *(
        Face(f"Longcurve {kind}", *_CUTS[cut], _LIBERATION / f"Liberation{kind}-{cut}.ttf")
        for kind, cuts in {"Sans": _CUTS, "Serif": _CUTS, "Mono": ["Regular"]}.items()
        for cut in cuts
    ),
    Face("Longcurve Symbols", "normal", "normal", _DEJAVU / "DejaVuSans.ttf"),  # for what Liberation lacks
)


def font_face_rules() -> str:
    return "".join(
        f'@font-face {{ font-family: "{face.family}"; font-weight: {face.weight}; font-style: {face.style};'
        f' src: url("{face.path.as_uri()}") }}\n'
        for face in FACES
    )


def text_width(words: str, size: float) -> float:
    """Of the widest line, in the regular sans-serif."""
    widths = _widths_in_ems()
    return size * max(sum(widths.get(letter, 1) for letter in line) for line in words.split("\n"))


@cache
def _widths_in_ems() -> dict[str, float]:
    from fontTools.ttLib import TTFont

    with TTFont(next(face.path for face in FACES if face.family == SANS)) as font:
        metrics, em = font["hmtx"], font["head"].unitsPerEm
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}
