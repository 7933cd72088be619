"""What anyone may ask for: pages, files, the API and monitoring."""
