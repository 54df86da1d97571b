"""Testing genes against the outcome, from individual data or summary statistics."""
