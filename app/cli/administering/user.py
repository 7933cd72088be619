"""`longcurve user`: who may sign in to review."""

import sys
from typing import Annotated

import typer

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....flows.steps.access import accounts
from ....infra.service_settings import OpenIdSettings
from ....infra.store import open_store
from ..common import ByOption, FormatOption, print_table, say, warn, who

user = typer.Typer(no_args_is_help=True, help="Manage who may sign in to review.")

Name = Annotated[str, typer.Argument(metavar="NAME")]
FromStdin = Annotated[bool, typer.Option("--password-stdin", help="Read the password from standard input.")]


@user.command()
def add(
    name: Name,
    role: Annotated[
        accounts.Role,
        typer.Option(help="A preparer uploads and builds, a supervisor decides, and an auditor only reads."),
    ],
    password_stdin: FromStdin = False,
    by: ByOption = None,
    sso: Annotated[
        bool,
        typer.Option(
            "--sso",
            help="They sign in at the identity provider, where NAME is their e-mail address or identifier.",
        ),
    ] = False,
) -> None:
    """Add a user. There is no default password."""
    if sso and password_stdin:
        raise typer.BadParameter(
            "a user of single sign-on has no password here", param_hint="--password-stdin"
        )
    has_provider = sso and OpenIdSettings.read().oidc_issuer
    with open_store() as store:
        if sso:
            added = accounts.add_sso_user(store, name, role, who(by))
        else:
            added = accounts.add_user(store, name, role, _new_password(password_stdin), who(by))
    say(f"{added.name} can now sign in at /login, as {added.role.with_article}.")
    if sso and not has_provider:
        warn("LONGCURVE_OIDC_ISSUER is not set here. The web service needs it for single sign-on.")


@user.command("list")
def list_users(output: FormatOption = None) -> None:
    """List the users."""
    with open_store() as store:
        users = accounts.list_users(store)
    rows: list[list[Cell]] = [
        [each.name, each.role, f"{each.added_at:%Y-%m-%dT%H:%M:%SZ}", "sso" if each.uses_sso else "password"]
        for each in users
    ]
    print_table(Table(["name", "role", "added_at", "signs_in_by"], rows), output)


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
        waiting = accounts.waiting_approvals(store, removed.name)
    say(f"{removed.name} is removed, and signed out everywhere.")
    for release in waiting:
        when = f", for {release.release_at:%Y-%m-%d %H:%M} UTC" if release.release_at else ""
        remedy = (
            f"That approval stands. To call it back, run `longcurve reject {release.series} {release.month}`."
        )
        if release.publishing_since:
            remedy = "Its publication has begun, so it cannot be called back."
        warn(f"{removed.name} approved {release}{when}, and it is not published yet. {remedy}")


def _new_password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.buffer.readline().decode(errors="surrogateescape").rstrip("\r\n")
    if not sys.stdin.isatty():
        raise Refusal("There is no terminal to ask for a password on. Pipe it in, with --password-stdin.")
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
