"""Allele harmonisation: finding a model's variants in a genotype or GWAS file."""
