"""Rule books, and the curves that they make of a month's inputs."""
