"""`longcurve key`: the key that signs manifests."""

import typer

from ...flows.steps.releases.keys import current_key, rotate_key
from ...infra import signing
from ...infra.store import open_store
from .common import ByOption, say, who

key = typer.Typer(no_args_is_help=True, help="Show or rotate the key that signs manifests.")


@key.command()
def show() -> None:
    """Print the public key, to hand to those who verify downloads."""
    with open_store() as store, store.database.read() as connection:
        public = current_key(store, connection).public_key()
    say(f"Key {signing.key_id(public)}")
    print(signing.public_pem(public), end="")


@key.command()
def rotate(by: ByOption = None) -> None:
    """Replace the private key. Earlier releases keep their signatures, and their key stays published."""
    with open_store() as store:
        public = rotate_key(store, who(by))
    say(f"Approvals are now signed with key {signing.key_id(public)}.")
    print(signing.public_pem(public), end="")
