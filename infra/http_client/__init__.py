"""Downloading with Requests on other people's networks: through their proxy, and with their certificates."""
