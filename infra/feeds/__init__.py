"""Feeds: addresses that give an input file. Which there are, and how one is downloaded."""
