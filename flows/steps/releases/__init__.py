"""A release's life: built, decided on, published, and read back."""
