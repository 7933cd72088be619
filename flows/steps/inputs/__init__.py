"""Taking input files into the store, and out of use again."""
