"""Variant weights: a reader for each format, registered in `_registry`."""
