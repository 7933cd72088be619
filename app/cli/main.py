"""The entry point. It imports only the module of the command that is asked for, to start quickly."""

import gc
import importlib
import io
import os
import sys
from typing import Annotated

# The groups of `--help`: each command, and the module whose function of that name (or Typer group) it is.
GROUPS = {
    "Work on files, storing nothing": {
        "curve": "on_files.curve",
        "check": "on_files.check",
        "series": "on_files.series",
        "cra": "on_files.cra",
        "spreads": "on_files.spreads",
        "value": "on_files.value",
        "va": "on_files.va",
        "compare": "on_files.compare",
        "impact": "on_files.impact",
        "study": "on_files.study",
    },
    "Publish a month, or a year's UFR": {
        "demo": "publishing.demo",
        "ingest": "publishing.inputs",
        "fetch": "publishing.fetch",
        "inputs": "publishing.inputs",
        "withdraw": "publishing.inputs",
        "build": "publishing.releases",
        "releases": "publishing.releases",
        "approve": "publishing.releases",
        "reject": "publishing.releases",
        "rules": "publishing.editions",
        "retract": "publishing.notices",
        "erratum": "publishing.notices",
        "backfill": "publishing.backfill",
        "ufr": "publishing.announcements",
    },
    "Serve and administer": {
        "serve": "administering.serve",
        "verify": "administering.verify",
        "audit": "administering.audit",
        "evidence": "administering.evidence",
        "user": "administering.user",
        "key": "administering.key",
    },
}
COMMANDS = {name: module for commands in GROUPS.values() for name, module in commands.items()}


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
    # Typesetting and reading a large file make millions of objects that stay in use. At Python's own
    # threshold of 700, searching them for garbage takes a third of the time.
    gc.set_threshold(100_000)
    import typer

    from ...core.errors import Refusal
    from ...infra.logs import show_own_log_only
    from .common import say
    from .repeated_options import refuse_repeated_options

    show_own_log_only()
    asked = sys.argv[1] if len(sys.argv) > 1 else ""
    app = typer.Typer(
        no_args_is_help=True, add_completion=asked not in COMMANDS, pretty_exceptions_enable=False
    )
    version_option = typer.Option(
        "--version", callback=_print_version, is_eager=True, help="Show the version."
    )

    @app.callback()
    def longcurve(version: Annotated[bool, version_option] = False) -> None:
        """Build, review and publish regulatory discount curves."""

    for name in _needed(asked):
        group = next(title for title, commands in GROUPS.items() if name in commands)
        command = getattr(importlib.import_module(f".{COMMANDS[name]}", __package__), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, rich_help_panel=group)
        else:
            app.command(name, rich_help_panel=group)(command)
    try:
        refuse_repeated_options(app, sys.argv[1:])
        app(prog_name="longcurve")
    except (Refusal, OSError) as refusal:
        say(f"Error: {refusal}")
        sys.exit(1)


def _needed(asked: str) -> list[str]:
    if "_LONGCURVE_COMPLETE" in os.environ:  # a shell asks how its line could go on
        line = os.environ.get("COMP_WORDS") or os.environ.get("_TYPER_COMPLETE_ARGS", "")
        asked = "".join(line.split()[1:2])
    return [asked] if asked in COMMANDS else [] if asked == "--version" else list(COMMANDS)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"longcurve {version('longcurve')}")
        sys.exit()


if __name__ == "__main__":
    main()
