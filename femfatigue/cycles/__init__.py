"""Stage 5: from stresses to cycles, and from cycles to damage."""
