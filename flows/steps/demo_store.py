"""Keeping the demo's data and approvals out of a real store."""

from ...core.errors import Refusal
from ...infra.database import audit
from ...infra.database.facts import Fact, get_fact, set_fact
from ...infra.store import Store

DEMO_PREPARER, DEMO_SUPERVISOR = "demo-preparer", "demo-supervisor"
DEMO_WARNING = "This is a demo store, with sample data in it. For real work, set another LONGCURVE_HOME."


def claim_for_demo(store: Store) -> None:
    """Mark an empty store as a demo. Any other that is not one already is refused."""
    with store.database.write() as connection:
        if get_fact(connection, Fact.DEMO):
            return
        folders = ("public/", "drafts/", "inputs/", "inbox/")
        is_used = audit.entries(connection, audit.is_by_someone(), most=1)
        if is_used or any(store.storage.list(folder) for folder in folders):
            raise Refusal(
                "This store is not empty, and is not a demo's, so the demo leaves it alone. Point "
                "LONGCURVE_HOME at a new folder, and unset LONGCURVE_DATABASE_URL and LONGCURVE_STORAGE_URL."
            )
        set_fact(connection, Fact.DEMO, "true")
        audit.record(connection, "demo", "marked as a demo", "store")
