"""`longcurve user`: who may sign in to review."""

import sys
from typing import Annotated

import typer

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....flows.steps.access import accounts
from ....infra.store import open_store
from ..common import ByOption, FormatOption, print_table, say, who

user = typer.Typer(no_args_is_help=True, help="Manage who may sign in to review.")

Name = Annotated[str, typer.Argument(metavar="NAME")]
FromStdin = Annotated[bool, typer.Option("--password-stdin", help="Read the password from standard input.")]


@user.command()
def add(
    name: Name,
    role: Annotated[accounts.Role, typer.Option(help="A preparer uploads and builds; a supervisor decides.")],
    password_stdin: FromStdin = False,
    by: ByOption = None,
) -> None:
    """Add a user. There is no default password."""
    with open_store() as store:
        added = accounts.add_user(store, name, role, _new_password(password_stdin), who(by))
    say(f"{added.name} can now sign in at /login, as a {added.role}.")


@user.command("list")
def list_users(output: FormatOption = None) -> None:
    """List the users."""
    with open_store() as store:
        users = accounts.list_users(store)
    rows: list[list[Cell]] = [[each.name, each.role, f"{each.added_at:%Y-%m-%dT%H:%M:%SZ}"] for each in users]
    print_table(Table(["name", "role", "added_at"], rows), output)


@user.command()
def password(name: Name, password_stdin: FromStdin = False, by: ByOption = None) -> None:
    """Set a new password. It ends the user's sessions, and lifts a lock-out."""
    with open_store() as store:
        changed = accounts.set_password(store, name, _new_password(password_stdin), who(by))
    say(f"{changed.name} has a new password, and is signed out everywhere.")


@user.command()
def remove(name: Name, by: ByOption = None) -> None:
    """Remove a user, and end their sessions. What they did stays in the audit trail."""
    with open_store() as store:
        removed = accounts.remove_user(store, name, who(by))
    say(f"{removed.name} is removed, and signed out everywhere.")


def _new_password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.buffer.readline().decode(errors="surrogateescape").rstrip("\r\n")
    if not sys.stdin.isatty():
        raise Refusal("There is no terminal to ask for a password on. Pipe it in, with --password-stdin.")
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
