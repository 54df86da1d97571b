"""Genetically regulated expression (GReX): predicting, importing and storing it."""
