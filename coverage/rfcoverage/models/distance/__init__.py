"""Models whose loss, for one cell and clutter class, depends on distance alone.

Every module here is imported when the catalogue is first read, so a new model is a new file.
"""
