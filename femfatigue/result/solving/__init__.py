"""From a case to its stresses: choose the mesh, solve, and measure how far to trust that."""
