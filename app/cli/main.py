"""The entry point. It imports only the module of the command that is asked for, to start quickly."""

import gc
import importlib
import io
import os
import sys

# Each command, and the module whose function of that name (or Typer group) it is.
COMMANDS = {
    "curve": "curve",
    "ufr": "ufr",
    "cra": "cra",
    "series": "series",
    "study": "study",
    "value": "value",
    "compare": "compare",
    "demo": "demo",
    "ingest": "inputs",
    "inputs": "inputs",
    "withdraw": "inputs",
    "build": "releases",
    "releases": "releases",
    "approve": "releases",
    "reject": "releases",
    "verify": "verify",
    "backfill": "backfill",
    "serve": "serve",
    "user": "user",
    "key": "key",
}


def main() -> None:
    # Before NumPy loads: its threads only slow down matrices as small as ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # finding none reads every package's metadata
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # data, whatever the locale
    try:
        _run()
    except KeyboardInterrupt:  # Typer sees to one that comes after the imports
        sys.exit(130)


def _run() -> None:
    # What the imports make lives to the end, so searching it for garbage is a tenth of a short run wasted.
    gc.disable()
    import typer

    from ...core.errors import Refusal
    from .common import say

    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def longcurve() -> None:
        """Build, review and publish regulatory discount curves."""

    asked = sys.argv[1] if len(sys.argv) > 1 else ""
    for name in [asked] if asked in COMMANDS else COMMANDS:
        command = getattr(importlib.import_module(f".{COMMANDS[name]}", __package__), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    gc.freeze()
    gc.enable()
    try:
        app(prog_name="longcurve")
    except (Refusal, OSError) as refusal:
        say(f"Error: {refusal}")
        sys.exit(1)


if __name__ == "__main__":
    main()
