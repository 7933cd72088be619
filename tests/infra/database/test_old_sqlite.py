"""RHEL 9 has SQLite 3.34. `support.old_sqlite` holds every test's statements to that."""

import re

import pytest
import sqlalchemy as sa

from longcurve.infra.database.tables import facts
from support import ROOT


@pytest.mark.parametrize(
    "statement",
    [
        facts.insert().values(name="a", value="b").returning(facts.c.name),
        sa.text("ALTER TABLE facts DROP COLUMN value"),
        sa.select(facts.join(facts.alias(), sa.true(), full=True)),
        sa.text("SELECT value ->> 'a' FROM facts"),
    ],
)
def test_newer_sql_fails_whichever_test_runs_it(local_store, statement):
    with pytest.raises(AssertionError, match="needs SQLite 3"), local_store.database.write() as connection:
        connection.execute(statement)


def test_nor_is_there_any_where_no_test_goes():
    newer = re.compile(r"\.returning\(|\bRETURNING\b|\bop\.drop_column\(|\bfull=True|sqlite_strict")
    sources = [path for folder in ("app", "flows", "infra") for path in (ROOT / folder).rglob("*.py")]
    assert len(sources) > 100
    assert [path for path in sources if newer.search(path.read_text())] == []
