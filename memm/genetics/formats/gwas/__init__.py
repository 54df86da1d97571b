"""GWAS summary statistics: the programs' layouts, and one reader for them all."""
