"""A notice about a published revision: a retraction, or an erratum."""

import json
from typing import Literal

from ..options import Options

NoticeKind = Literal["retraction", "erratum"]


class Notice(Options):
    """notice.json. After a retraction the figures must not be used; after an erratum they stand."""

    kind: NoticeKind
    series: str
    month: str  # or the year of an announcement
    revision: int
    text: str
    months: list[str] = []  # noqa: RUF012 (pydantic copies it). Those that used a retracted announcement

    def file(self) -> bytes:
        fields = self.model_dump(exclude=None if self.months else {"months"})
        return (json.dumps(fields, indent=2, ensure_ascii=False) + "\n").encode()
