"""What is due: which months are complete, late, or changed by new data."""
