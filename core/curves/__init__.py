"""The `Curve`, and a module per method."""
