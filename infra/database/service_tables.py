"""The tables that only the service writes."""
