"""PyQt's signal, with the type that it really has: its stubs demand an argument that is optional."""

from collections.abc import Callable
from typing import cast

from PyQt6.QtCore import pyqtSignal

signal = cast(Callable[..., pyqtSignal], pyqtSignal)
