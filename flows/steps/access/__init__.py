"""Who may sign in to the review, and their sessions."""
