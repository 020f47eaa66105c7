"""The volume that moving meshes sweep, as one closed mesh that contains every pose."""

from .movers import Mover, Piece
from .poses import Axis
from .sweep import Envelope, sweep

__all__ = ["Axis", "Envelope", "Mover", "Piece", "sweep"]
