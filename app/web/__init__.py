"""The web service: public pages, the API and the review."""
