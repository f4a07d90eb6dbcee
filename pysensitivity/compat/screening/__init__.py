"""Cheap first looks at many inputs: Morris and FAST."""
