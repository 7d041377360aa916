"""Stage 7: the frozen result, with its comparisons and warnings."""
