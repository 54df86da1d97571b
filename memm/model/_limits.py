"""Sizes that the workflow plans with. It imports nothing, since every job reads the Snakefile."""

MIN_PEOPLE_TO_FIT = 20
MIN_PEOPLE_TO_INFER = 60
DEFAULT_SPLITS = 12
DEFAULT_CONFIDENCE = 0.95
# The shares of a person's values, and of a column's, that may be imputed by default.
MAX_IMPUTED_PER_PERSON, MAX_IMPUTED_PER_COLUMN = 0.2, 0.1

# Each round of splits holds every person out once. Three quarters select: with fewer, weak
# mediators are missed, and with more the held-out people are too few to adjust for the rest.
SPLITS_PER_ROUND = 4
