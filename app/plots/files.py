"""A chart of the window as a file."""

from collections.abc import Sequence

from flockcore.base.chart import Chart
from flockcore.base.files import PathLike
from flockcore.base.provenance import Provenance
from flockcore.figures.charts import figure_of


def write_figure(path: PathLike, charts: Sequence[Chart], about: str = "") -> None:
    figure_of(charts).captioned(Provenance(about)).save(path)
