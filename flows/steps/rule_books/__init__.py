"""Rule books in a store: which is in force, proposing an edition, and the impact on the stored months."""
