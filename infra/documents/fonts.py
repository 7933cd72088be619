"""The reports' fonts. They come from Python packages, so that pages break alike on every machine."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import font_source_sans_pro  # type: ignore[import-untyped]
import font_source_serif_pro  # type: ignore[import-untyped]
import fontpkg  # type: ignore[import-untyped]


class Face(NamedTuple):
    family: str
    weight: str
    style: str
    path: Path


# Under names of our own, so that no font of the system can stand in for one.
SANS = "Longcurve Sans"
# No variable fonts: WeasyPrint sets their bold with the regular's widths, which PDF/A forbids.
_CUTS = {"": ("normal", "normal"), "Bold": ("bold", "normal"), "It": ("normal", "italic")}
FACES = (
    *(
        Face(f"Longcurve {kind}", *_CUTS[cut], Path(package.font_files_ttf[f"Source{kind}Pro{cut}"]))
        for kind, package in {"Sans": font_source_sans_pro, "Serif": font_source_serif_pro}.items()
        for cut in _CUTS
    ),
    Face("Longcurve Mono", "normal", "normal", fontpkg.path("IBM Plex Mono")),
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
