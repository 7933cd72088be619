"""Object storage: a folder, or S3."""
