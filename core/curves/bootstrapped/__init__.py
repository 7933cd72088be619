"""Methods that keep the market's own curve, and only extend it."""
