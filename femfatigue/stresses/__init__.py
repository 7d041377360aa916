"""Stage 4: stresses under a unit load, from finite elements, from beam theory or from another solver."""
