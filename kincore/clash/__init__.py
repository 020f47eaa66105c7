"""Distances between meshes along a motion, on numpy arrays."""
