"""The kernels of Recommendation ITU-R P.1812-8. Numbers in brackets are its equations."""
