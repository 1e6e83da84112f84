"""Antenna pattern files, one module for each format."""
