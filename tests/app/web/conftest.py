import pytest

from support.stores import reports_typeset_once
from support.web import add_team, serving

__all__ = ["reports_typeset_once"]


@pytest.fixture
def service(local_store):
    add_team(local_store)
    with serving() as running:
        yield running
