from base64 import b64decode
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

NOTEBOOK = Path(__file__).parents[3] / "docs" / "tracks_to_figure.ipynb"
SHOW = """
window = flockview.show(flight)
assert window.is_open  # so `show` has not waited for it
window.close()
import sys
assert not [name for name in sys.modules if name.startswith("PyQt")]
"""


def test_the_example_notebook_runs_in_a_real_kernel_and_shows_its_figures(tmp_path):
    notebook = nbformat.read(NOTEBOOK, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(SHOW))
    NotebookClient(notebook, timeout=280, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    pictures = [output.data["image/png"] for output in outputs if "image/png" in output.get("data", {})]
    assert len(pictures) == 3
    for number, picture in enumerate(pictures):
        (path := tmp_path / f"shown{number}.png").write_bytes(b64decode(picture))
        assert Image.open(path).width > 600
    assert "birds.csv" in Image.open(tmp_path / "turn.png").text["Description"]
