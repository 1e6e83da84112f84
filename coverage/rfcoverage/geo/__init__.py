"""Geodesy, projections and the grid."""
