"""Longcurve: regulatory discount curves, from market files to reviewed publications."""

import sys

from ._moved import OldPaths

# First, so that a file left behind by an earlier install cannot answer for an old path.
sys.meta_path.insert(0, OldPaths())
