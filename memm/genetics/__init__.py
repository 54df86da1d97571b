"""From genotypes to the exposures.

formats/    readers of genotypes, weights, GWAS results, chains and annotation
matching/   finding a model's variants in a file: alleles, strand and genome build
grex/       predicting and storing genetically regulated expression
twas/       testing genes against the outcome
exposures/  selecting genes and aggregating their tissues
fetch/      downloading public models and chains
api/        the stage for notebooks
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
