"""One module per format version of the store."""
