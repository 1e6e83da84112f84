"""The config's schema, and the validated project that it describes."""
