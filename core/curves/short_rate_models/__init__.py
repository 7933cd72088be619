"""Methods that extend the market by a model of the short rate."""
