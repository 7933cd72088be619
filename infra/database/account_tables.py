"""The tables behind signing in."""
