"""The steps of a publication. None imports Prefect, and each is safe to run again."""
