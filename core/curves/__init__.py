"""The `Curve`, the table of methods, and a folder for each family of methods."""

from ..._moved import old_attributes

__getattr__ = old_attributes(__name__)
