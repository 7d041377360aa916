"""Stage 8: the result as files, a picture and text."""
