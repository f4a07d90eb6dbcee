"""Run the code blocks of a Markdown page, and check the outputs that it shows."""
