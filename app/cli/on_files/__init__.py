"""The commands that work on files, and store nothing."""
