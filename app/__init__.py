"""The command line and the web service: parse, call a step, present."""
