"""The commands that take a month or a year from its inputs to its release."""
