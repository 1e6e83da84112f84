"""Models whose loss depends on the ground along the path.

Every module here is imported when the catalogue is first read, so each holds only a declaration,
and imports its kernels when it is called.
"""
