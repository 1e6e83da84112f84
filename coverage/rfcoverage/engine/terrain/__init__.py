"""Terrain in maps and at points: profiles from the DEM, sweeps around masts, and their cache."""
