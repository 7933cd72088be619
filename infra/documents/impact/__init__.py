"""What other rules would have done to the curves of past months."""
