"""Stage 2: other programs' files, read into one plain form."""
