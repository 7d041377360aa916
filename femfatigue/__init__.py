"""femfatigue."""
