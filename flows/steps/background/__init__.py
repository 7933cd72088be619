"""Working off what the database says is due, and telling people of it."""
