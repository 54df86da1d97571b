"""Selecting genes, and aggregating each one's tissues into an exposure."""
