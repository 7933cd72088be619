"""An edition of a rule book: its technical documentation, for the report and for the web."""
