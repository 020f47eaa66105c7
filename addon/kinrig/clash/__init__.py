"""Clash checks on the meshes of a scene. The geometry is in `kincore.clash`."""

from .checking import check
from .watching import Watch

__all__ = ["Watch", "check"]
