"""Stage 1: the case, read from TOML, checked, and converted to m, MN and MPa."""
