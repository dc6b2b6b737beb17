"""The base class of results that have a figure, which they can save and which a notebook shows."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from ..base.files import PathLike
from ..base.provenance import Provenance

if TYPE_CHECKING:
    from .charts import TracedFigure

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")


class Plottable(ABC):
    @property
    @abstractmethod
    def provenance(self) -> Provenance: ...

    @abstractmethod
    def figure(self) -> "TracedFigure":
        """The figure, as yet with no caption."""

    def plot(self, path: PathLike | None = None) -> "TracedFigure":
        """The Matplotlib figure, which a notebook shows. Given a .png, .svg or .pdf, it is saved there too."""
        figure = self.figure().captioned(self.provenance)
        if path is not None:
            figure.save(path)
        return figure

    def _repr_png_(self) -> bytes | None:
        return self.plot()._repr_png_()
