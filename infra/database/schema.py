"""Every table, for the migrations and their test."""

from . import account_tables, service_tables
from .tables import metadata

__all__ = ["account_tables", "metadata", "service_tables"]
