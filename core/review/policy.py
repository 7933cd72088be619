"""What follows from the changes since a draft was built: draft again, hold, refuse, or need a note.

The command line, the browser, the queue and the worker all ask `what_follows`, and decide nothing themselves.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..errors import Refusal
from ..market.row_changes import RowChange
from ..text import some_of
from .findings import Finding
from .release import Release, Status
from .unused_corrections import UnusedCorrection

OUTLASTED = "It was held past its time of release, so it goes out only if a supervisor approves it again."


@dataclass(frozen=True)
class Changes:
    """How a build of this moment would differ from a draft. Texts are for the desk, not the public."""

    inputs: Sequence[RowChange] = ()
    files: bool = False  # the rows come from other files
    withdrawn: Sequence[str] = ()  # the names of the draft's files that are out of use
    rules: Sequence[str] = ()
    ufrs: Sequence[str] = ()  # a sentence for each UFR that the series has published since
    compared_with: str = ""  # the release that a build would now compare with, if it is another
    figures: Sequence[str] = ()
    obstacles: Sequence[str] = ()  # why a build would now fail, or be blocked
    unused: Sequence[UnusedCorrection] = ()
    edition: int | None = None  # of the rule book, if a new one has been published
    cautions: Sequence[str] = ()  # what a fresh build would have the approver answer
    suppliers: Sequence[str] = field(default=(), compare=False)  # whose data a build would now rest on
    report: bool = field(default=False, compare=False)  # something else that its report shows

    @property
    def in_sources(self) -> bool:
        return bool(self.inputs or self.ufrs or self.rules or self.edition)

    def sentences(self) -> list[str]:
        said = [f"It was built from {name}, which has been withdrawn." for name in self.withdrawn]
        if self.figures:
            said.append(f"A fresh build gives other figures: {some_of(self.figures, 1)}.")
        if self.inputs:
            said.append(f"Its inputs have changed: {some_of((each.name for each in self.inputs), 3)}.")
        if self.rules:
            said.append(f"Its rule book has changed: {some_of(self.rules, 3)}.")
        if self.edition:
            said.append(f"Edition {self.edition} of its rule book has been published since.")
        if self.compared_with:
            said.append(f"Its report does not compare it with {self.compared_with}, as a new draft would.")
        return [*said, *self.ufrs, *self.obstacles]


@dataclass(frozen=True)
class Verdict:
    changes: Changes = Changes()
    draft_again: bool = False  # the service does so; for a published release, that is a correction
    stops: Sequence[str] = ()  # why a draft's approval is refused, or an approved release is held
    needs_note: Sequence[str] = ()  # what the approver's note must answer, besides the draft's warnings
    remarks: Sequence[str] = ()  # what has changed, and stops nothing

    @property
    def awaits_approval(self) -> bool:
        """Whether only a fresh approval is lacking to end a hold."""
        return tuple(self.stops) == (OUTLASTED,)

    def excludes(self, release: Release, name: str) -> bool:
        """Whether this person built the release, or supplied or withdrew data that it rests on."""
        return _with_suppliers(release, self).involves(name)


def what_follows(
    release: Release, changes: Changes, now: dt.datetime, *, was_held: bool = False, early: Sequence[str] = ()
) -> Verdict:
    """`was_held` since its approval. `early` says that its month has not ended, or its quotes are to come."""
    is_wrong = bool(changes.figures or changes.withdrawn or changes.obstacles)
    is_behind = is_wrong or changes.in_sources or changes.files or bool(changes.compared_with)
    stops, remarks = (changes.sentences(), []) if is_wrong else ([], changes.sentences())
    unused = [str(each) for each in changes.unused]
    to_answer = [*unused, *changes.cautions, *early]
    match release.status:
        case Status.IN_REVIEW:
            return Verdict(changes, is_behind, stops, to_answer, remarks)
        case Status.BLOCKED:
            return Verdict(changes, is_behind or changes.report, remarks=[*changes.sentences(), *unused])
        case Status.REJECTED:
            return Verdict(changes, changes.in_sources, remarks=[*changes.sentences(), *unused])
        case Status.APPROVED if not release.publishing_since:
            approved_at = release.decided_at or now
            stops += [str(each) for each in changes.unused if each.arrived_at > approved_at]
            if not stops and was_held and release.is_due(now):
                stops = [OUTLASTED]
            return Verdict(changes, is_wrong, stops, to_answer, remarks)
        case Status.PUBLISHED | Status.RETRACTED:
            # A new version or an edited rule book alone corrects nothing, unless a person asks for the build.
            is_due = bool(changes.figures and (changes.inputs or changes.ufrs or changes.edition))
            return Verdict(changes, is_due, remarks=unused)
    return Verdict()


def require_approval(
    release: Release, verdict: Verdict, approver: str, note: str | None, findings: Sequence[Finding]
) -> None:
    """Of a draft, or the fresh one that ends a hold."""
    draft = _with_suppliers(release, verdict)
    if verdict.awaits_approval:
        draft = replace(draft, status=Status.IN_REVIEW)
    elif verdict.stops:
        raise Refusal(
            f"{release} cannot be approved: things have changed since this draft was built. Build it again, "
            "and review the new draft.",
            verdict.stops,
        )
    draft.require_approvable(approver, note, findings)
    if verdict.needs_note and not note:
        raise Refusal(f"The approval of {release} needs a note (--note):", verdict.needs_note)


def _with_suppliers(release: Release, verdict: Verdict) -> Release:
    return replace(release, contributors=[*release.contributors, *verdict.changes.suppliers])
