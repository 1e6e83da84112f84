"""The compiled physics of terrain: what the profile models and the terrain corrections run on."""
