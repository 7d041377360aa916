"""Stage 6: the frozen result, with its comparisons and warnings."""
