"""Jinja templates for the reports and the web pages."""
