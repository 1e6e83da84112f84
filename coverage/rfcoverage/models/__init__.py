"""The physics: arrays in, decibels out."""
