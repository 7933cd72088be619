"""The outside world: files, the database, object storage and documents."""
