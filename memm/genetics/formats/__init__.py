"""Readers of genotypes, weights, GWAS results and the files that go with them."""
