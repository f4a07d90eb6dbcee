"""The helpers that estimate nothing."""
