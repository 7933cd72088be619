"""The `longcurve` command."""
