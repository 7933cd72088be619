"""Every table, for the migrations and their test."""

from . import account_tables, saved_results, service_tables
from .tables import metadata

__all__ = ["account_tables", "metadata", "saved_results", "service_tables"]
