"""How tracks and flat flocks are first shown."""

import numpy as np
import pytest

from flockcore.flights.opening import open_file
from flockcore.measures.catalogue import take_readings
from flockcore.measures.measured_frame import Options
from flockview.playback.animals import guess_animal


def tracks(path, dimensions, drift):
    random = np.random.default_rng(0)
    moves = random.normal(size=(12, 20, dimensions)) + drift
    np.save(path, 30 * random.normal(size=(20, dimensions)) + moves.cumsum(axis=0))
    return str(path)


@pytest.mark.parametrize(
    ("name", "dimensions", "drift", "animal"),
    [
        ("trial", 2, 5, "fish"),
        ("trial", 3, 0, "insect"),
        ("trial", 3, 5, "bird"),
        ("flying_antelope", 3, 5, "bird"),
        ("Zebrafish_04", 3, 0, "fish"),
        ("day2ants", 2, 0, "insect"),
        ("jackdaws mobbing", 3, 0, "bird"),
    ],
)
def test_the_animal_is_guessed_from_the_name_or_else_from_the_motion(
    tmp_path, name, dimensions, drift, animal
):
    assert guess_animal(open_file(tracks(tmp_path / f"{name}.npy", dimensions, drift), {})) == animal


def test_flat_flocks_open_with_plots_that_have_values_and_the_usual_ones_come_back(driver, tmp_path):
    user, usual = driver(), ["gamma1", "gamma", "velocity_correlation"]
    workspace = user.workspace
    workspace.settings.plots = usual
    workspace.display.show_plots(False)
    user.do("open", tracks(tmp_path / "tank.npy", 2, 5))
    frame = user.frames[0]
    readings = take_readings(frame, workspace.display.plots, Options())
    assert len(readings) == 3 and not [each for each in readings.values() if isinstance(each, str)]
    assert workspace.view.animal == "fish" and workspace.settings.plots == usual
    user.do("open", "metric")
    assert workspace.display.plots == usual and workspace.view.animal == "bird"
    user.do("steering.switch", "eyesight")
    assert "gamma1" not in workspace.display.plots
    workspace.display.show(plots=["gamma1"])
    assert workspace.display.plots == ["gamma1"]
