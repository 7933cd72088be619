"""Checks, their findings, and the states of a release."""
