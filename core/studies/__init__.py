"""Studies that compare methods, a module for each."""
