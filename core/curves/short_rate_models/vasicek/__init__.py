"""The Vasicek model."""
