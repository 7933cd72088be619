"""Market data: rows as they arrive, and instruments as cash flows and prices."""
