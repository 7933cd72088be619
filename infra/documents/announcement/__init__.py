"""What a UFR announcement shows, in its report and on its page in the review."""
