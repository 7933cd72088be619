from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from longcurve.infra.database.schema import metadata


def test_the_migrations_make_the_tables_that_the_code_expects(store):
    with store.database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
