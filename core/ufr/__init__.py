"""The rules that say which ultimate forward rate is in force, and why."""
