"""What reaches the terminal: Longcurve's own log, and no library's.

A library's failure comes to us as an exception, and is told once, with what to do about it.
"""

import logging


def show_own_log_only(level: int = logging.WARNING, timed: bool = False) -> None:
    # Without any handler, Python prints every library's warnings.
    logging.getLogger().addHandler(logging.NullHandler())
    handler, ours = logging.StreamHandler(), logging.getLogger("longcurve")
    if timed:
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    ours.handlers = [handler]
    ours.setLevel(level)
    ours.propagate = False
