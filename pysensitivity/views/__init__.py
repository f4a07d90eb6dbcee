"""What a user sees: plots, notebook views and progress bars."""
