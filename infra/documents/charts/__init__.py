"""Charts as SVG, for the reports and the web pages alike.

They are written directly: with a plotting library, the charts took a quarter of a release's time.
"""

from .figures import PANELS_PER_ROW, WIDTH_INCHES, chart_svg, panels_svg

__all__ = ["PANELS_PER_ROW", "WIDTH_INCHES", "chart_svg", "panels_svg"]
