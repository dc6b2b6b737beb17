"""The Lab menu, and its windows."""

from .host import Host
from .menu import Lab

__all__ = ["Host", "Lab"]
