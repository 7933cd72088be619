"""From cells to the dates, numbers, tenors and codes that they stand for."""
