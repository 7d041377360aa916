"""Stage 3: the solid, as cells with named regions."""
