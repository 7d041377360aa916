"""Stage 6: from damage to hazard, life and the law of the failure point. Arrays in, arrays out."""
