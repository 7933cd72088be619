"""The Fong-Vasicek model."""
