"""The replicated designs."""
