"""Stage 7: the result as files, a picture and text."""
