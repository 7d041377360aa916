"""Stage 2: the solid, as cells with named regions."""
