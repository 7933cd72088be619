"""What the owner of a database can do, and Longcurve's own statements cannot."""


def unguard_audit_trail(store):
    """Drop the triggers that keep audit entries from being updated or deleted."""
    with store.database.write() as connection:
        if store.database.is_sqlite:
            for refused in ("update", "delete", "replace"):
                connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS audit_refuses_{refused}")
        else:
            connection.exec_driver_sql("DROP TRIGGER IF EXISTS audit_refuses_changes ON audit")
