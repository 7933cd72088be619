"""Methods that fit a few parameters by least squares."""
