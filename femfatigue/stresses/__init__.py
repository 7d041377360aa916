"""Stage 3: stresses under a unit load, from finite elements or from beam theory."""
