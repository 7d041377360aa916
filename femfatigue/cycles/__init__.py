"""Stage 4: from stresses to cycles, and from cycles to damage."""
