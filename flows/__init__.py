"""Steps, which are plain functions, and the Prefect flows over them."""
