"""The package as a whole: its exports, test models and prints."""
