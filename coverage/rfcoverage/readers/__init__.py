"""From users' files to plain values."""
