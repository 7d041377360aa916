"""Reference problems with known answers, computed now: `femfatigue validate`."""
