"""Antenna patterns, and their attenuation in a direction."""
