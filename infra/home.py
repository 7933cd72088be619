"""Where the home is. Apart from the other settings, whose library is slow to import for `longcurve curve`."""

import os
from pathlib import Path

DEFAULT_HOME = Path("longcurve-data")


def configured_home() -> Path:
    return Path(os.environ.get("LONGCURVE_HOME") or DEFAULT_HOME).expanduser()
