"""Longcurve: regulatory discount curves, from market files to reviewed publications."""
