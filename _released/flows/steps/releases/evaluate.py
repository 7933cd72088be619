from .....core.review.release import Release
from .....flows.steps.releases.changes import changes_since
from .....infra.store import Store


def inputs_have_changed(store: Store, release: Release) -> bool:
    changes = changes_since(store, release)
    return bool(changes.inputs or changes.ufrs)
