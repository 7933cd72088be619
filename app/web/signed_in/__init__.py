"""Signing in, and all that needs it: the review."""
