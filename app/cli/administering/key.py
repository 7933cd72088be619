"""`longcurve key`: the key that signs manifests."""

from typing import Annotated

import typer

from ....core.review.release import Status
from ....flows.steps.releases.keys import key_to_hand_out, rotate_key
from ....infra import signing
from ....infra.database.audit import ITSELF
from ....infra.database.releases import find_releases
from ....infra.store import open_store
from ..common import ByOption, say, warn, who

key = typer.Typer(no_args_is_help=True, help="Show or rotate the key that signs manifests.")


@key.command()
def show() -> None:
    """Print the public key, to hand to those who verify downloads."""
    with open_store() as store:
        public = key_to_hand_out(store, ITSELF)
    say(f"Key {signing.key_id(public)}")
    print(signing.public_pem(public), end="")


@key.command()
def rotate(
    by: ByOption = None,
    existing: Annotated[
        bool, typer.Option("--existing", help="Take the key that you have put in the key file; make none.")
    ] = False,
) -> None:
    """Replace the private key. Releases and waiting approvals keep their signatures, and their key."""
    with open_store() as store:
        public = rotate_key(store, who(by), existing=existing)
        with store.database.read() as connection:
            approved = find_releases(connection, statuses=[Status.APPROVED], with_announcements=True)
    say(f"Approvals are now signed with key {signing.key_id(public)}.")
    for release in (each for each in approved if not each.publishing_since):
        warn(
            f"{release} is approved already, and will go out signed with an earlier key. To sign it "
            "with the new one, reject it, build it and approve it again."
        )
    print(signing.public_pem(public), end="")
