"""What users bring, checked once: arguments, tables, outputs, models and distributions."""
