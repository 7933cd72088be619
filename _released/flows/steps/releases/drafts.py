from collections.abc import Mapping
from dataclasses import replace

from .....core.review.checks.last_month import LastMonth
from .....core.review.dossier import Dossier
from .....core.review.release import Release
from .....flows.steps.releases.build import with_files
from .....flows.steps.releases.evaluate import Evaluation
from .....flows.steps.releases.kinds import makings_type
from .....flows.steps.releases.kinds.announcement import AnnouncementMakings
from .....flows.steps.releases.kinds.makings import Rendered
from .....flows.steps.releases.kinds.month import MonthMakings
from .....infra.database.releases import Sources
from .....infra.digests import sha256
from .....infra.store import Store


def unrendered_draft(
    store: Store,
    evaluation: Evaluation,
    sources: Sources,
    revision: int,
    last_month: Release | None,
    by: str,
    unpublished: Mapping[str, LastMonth] | None = None,
) -> Release:
    rules = evaluation.built.rules
    return replace(
        makings_type(rules.month).today(store, rules.series.name, rules.month).draft(by),
        revision=revision,
        rules_sha256=sha256(sources.rules),
        inputs_sha256=sha256(sources.inputs),
        last_month_id=last_month.id if last_month else None,
    )


def rendered(store: Store, draft: Release, dossier: Dossier) -> Release:
    kind = AnnouncementMakings if draft.is_announcement else MonthMakings
    return with_files(store, draft, Rendered(kind.files(dossier), dossier.findings))
