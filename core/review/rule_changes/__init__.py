"""A change of rules: what differs, what it does to the curves, and the checks on an edition."""
