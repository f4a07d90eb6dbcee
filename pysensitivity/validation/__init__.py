"""What users bring, checked once: tables, outputs and models."""
