"""What becomes of a plan's chains when things fail."""
