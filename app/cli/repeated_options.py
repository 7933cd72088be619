"""Typer keeps the last value of an option that is given twice, and drops the first without a word."""

import sys
from collections.abc import Sequence
from typing import Any

import typer

from .common import say


def refuse_repeated_options(app: typer.Typer, arguments: Sequence[str]) -> None:
    """Exit as for any wrong usage, if an option that takes one value is given two."""
    command: Any = typer.main.get_command(app)
    words, given = iter(arguments), dict[str, str]()
    for word in words:
        flag, equals, value = word.partition("=")
        option = next((each for each in command.params if flag in each.opts and flag.startswith("-")), None)
        if word in ("--", "--help"):
            return
        if option is None:
            command = getattr(command, "commands", {}).get(word, command)
        elif not option.is_flag:
            value = value if equals else next(words, "")
            if not option.multiple and (first := given.setdefault(option.name, value)) != value:
                say(f"Error: {flag} is given twice, as {first!r} and as {value!r}. It takes one value.")
                sys.exit(2)
