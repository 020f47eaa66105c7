"""Fit a rig to a model: place its hardpoints, change its structure, and guess its bindings."""
