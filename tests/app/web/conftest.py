import pytest

from support.web import add_team, serving


@pytest.fixture
def service(local_store):
    add_team(local_store)
    with serving() as running:
        yield running
