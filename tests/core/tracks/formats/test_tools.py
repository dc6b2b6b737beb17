import gzip

import numpy as np
import pytest
import track_samples as samples
from track_samples import SAME_FLOCK, dump, gpx_text

from flockcore.tracks import AmbiguousColumns, read_tracks, write_xyz


def says(tracks, text):
    return any(text in note for note in tracks.notes)


@pytest.mark.parametrize("sample", SAME_FLOCK, ids=lambda sample: sample.__name__)
def test_every_format_gives_the_flock_that_was_written(flock, sample):
    dimensions, timed = SAME_FLOCK[sample]
    shares = []
    tracks = read_tracks(sample(flock), progress=shares.append)
    assert flock.matches(tracks, dimensions)
    assert tracks.time_unit == ("s" if timed else "frame")
    assert tracks.times == pytest.approx(flock.times if timed else np.arange(12))
    assert shares[-1] == max(shares) == 1
    units = {"compound_hdf5": "mm", "motive": "mm", "petrack": "cm", "trex": "cm", "trackmate": "µm"}
    assert tracks.length_unit == ("m" if "flydra" in sample.__name__ else units.get(sample.__name__, ""))


def test_sleap_names_the_order_of_its_axes(flock):
    tracks = read_tracks(samples.sleap_hdf5(flock, ["frame", "track", "node", "xy"]))
    assert flock.matches(tracks, 2)
    assert tracks.ids == ("track_0", "track_1", "track_2", "track_3")
    assert says(tracks, "'thorax'")


def test_sleap_without_tracks_says_that_the_column_is_empty(flock):
    path = samples.sleap_csv(flock)
    lines = path.read_text().splitlines()
    flock.save("\n".join([lines[0], *(line[len("track_1") :] for line in lines[1:])]), path.name)
    with pytest.raises(AmbiguousColumns, match="'track' is empty"):
        read_tracks(path)


def test_trex_without_postures_is_placed_at_the_centres(flock):
    tracks = read_tracks(samples.trex(flock, head_missing=True))
    assert flock.matches(tracks, 2)
    assert tracks.velocities[..., 0] == pytest.approx(3)


def test_idtrackerai_is_calibrated_unless_a_scale_is_given(flock):
    session = samples.idtrackerai(flock, calibration=4.0)
    assert read_tracks(session).positions[..., :2] == pytest.approx(flock.positions[..., :2] / 4)
    assert read_tracks(session, scale=2).positions[..., :2] == pytest.approx(flock.positions[..., :2] * 2)


def test_another_part_of_a_fasttrack_animal_can_be_asked_for(flock):
    assert read_tracks(samples.fasttrack(flock), "x=xHead").positions[..., 0] == pytest.approx(
        flock.positions[..., 0] + 1
    )


def test_the_markers_of_one_motive_asset_are_one_animal(flock):
    names = [f"bird{k}:{marker}" for k in range(4) for marker in ("Marker1", "Marker2")] + ["Unlabeled 7"]
    tiers = [["Marker"] * 27, [name for name in names for _ in "XYZ"], ["1"] * 27, ["Position"] * 27]
    header = "Format Version,1.23,Export Frame Rate,10\n\n" + "".join(
        f",,{','.join(tier)}\n" for tier in tiers
    )
    rows = [
        [f, f / 10, *(value for place in places for value in (*(place if f else [""] * 3), *place)), 1, 2, 3]
        for f, places in enumerate(flock.positions.tolist())
    ]
    tracks = read_tracks(flock.save(flock.text(header + "Frame,Time (Seconds)" + ",X,Y,Z" * 9, rows)), up="z")
    assert flock.matches(tracks)
    assert says(tracks, "belong to no animal and were left out: 1")


@pytest.mark.parametrize("form", ["[ {}  {}]", '"(np.float64({}), np.float64({}))"', '"[{}, {}]"'])
def test_mesa_positions_however_python_printed_them(flock, form):
    assert flock.matches(read_tracks(samples.mesa(flock, form)), 2)


def test_gpx_tracks_at_one_time_are_animals(flock):
    tracks = read_tracks(samples.gpx(flock))
    assert (tracks.ids, tracks.times.tolist()) == (("Ada", "Bo"), [0, 1, 2, 3, 4, 5])
    # At 60° north, a degree is 111,412 m of latitude and 55,800 m of longitude.
    assert tracks.positions[0, 1] - tracks.positions[0, 0] == pytest.approx([0, 111.412, 0], abs=0.01)
    assert tracks.velocities[1, 0] == pytest.approx([5.58, 0, 1], abs=0.01)


def test_gpx_tracks_one_after_another_are_one_logger(flock):
    for k in range(2):
        rows = [(s, s * 1e-4, 60 + k * 1e-3, "<fix>none</fix>" * (s == 2)) for s in range(6)]
        flock.save(gpx_text({"out": rows[:3], "back": rows[3:]}), f"birds/b{k}.gpx")
    tracks = read_tracks(flock.folder / "birds")
    assert tracks.ids == ("b0", "b1")
    assert np.isnan(tracks.positions[:, 0, 0]).tolist() == [False, False, True, False, False, False]


def test_gpx_entities_are_never_expanded(flock):
    text = samples.gpx(flock).read_text().replace("<gpx ", '<!DOCTYPE gpx [<!ENTITY a "Ada">]><gpx ')
    with pytest.raises(ValueError, match="entities"):
        read_tracks(flock.save(text, "a.gpx"))


def drifting(side=10.0):
    """Four particles that move 7 along x in a frame, which only their images could tell from -3."""
    return np.random.default_rng(3).uniform(0, side, (4, 3)) + np.arange(8)[:, None, None] * [7, 0.5, 0]


@pytest.mark.parametrize("columns", ["xu yu zu", "xs ys zs ix iy iz", "x y z ix iy iz"])
def test_lammps_gives_its_box_and_the_true_motion(flock, columns):
    path = drifting()
    rows = (
        path - 5
        if "xu" in columns
        else np.dstack([path % 10 / 10 if "xs" in columns else path % 10 - 5, path // 10])
    )
    tracks = read_tracks(
        flock.save(gzip.compress(dump(rows, columns, "pp pp pp", ["-5 5"] * 3).encode()), "dump.gz")
    )
    assert tracks.box == 10
    assert tracks.positions == pytest.approx(path % 10)
    assert tracks.velocities == pytest.approx(np.broadcast_to([0.07, 0.005, 0], path.shape))


def test_a_lammps_box_that_is_no_cube_still_has_walls(flock):
    path = drifting() * [0.3, 1, 1]
    text = dump(path % [10, 20, 20], walls="pp pp ff", bounds=["0 10", "0 20", "0 20"])
    tracks = read_tracks(flock.save(text), fps=100)
    assert tracks.box is None and says(tracks, "10 × 20 × open")
    assert tracks.velocities[..., 0] == pytest.approx(2.1)


def test_lammps_types_can_be_chosen_and_a_run_may_be_unfinished(flock):
    tracks = read_tracks(flock.save(dump(flock.positions)[:-40]), where="type=2")
    assert np.array_equal(tracks.positions, flock.positions[:11, 1::2])
    assert says(tracks, "cut short")


def test_a_folder_of_dumps_is_one_run(flock):
    for k, frame in enumerate(dump(flock.positions).split("ITEM: TIMESTEP")[1:]):
        flock.save("ITEM: TIMESTEP" + frame, f"run/{k}.dump")
    assert flock.matches(read_tracks(flock.folder / "run"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (dump(drifting()).replace("ATOMS id", "ATOMS mol"), "no id"),
        (dump(drifting(), walls="xy xz yz pp pp pp", bounds=["0 9 1"] * 3), "tilted"),
        (dump(drifting()).replace("ATOMS\n4", "ATOMS\n3"), "line 13 .* ITEM"),
        ("2\n\nB 0 0 0\nB 1 1 1\n3\n\nB 0 0 0\nB 1 1 1\nB 2 2 2\n", "no id column"),
        ("2\nProperties=pos:R\n0 0 0\n1 1 1\n", "triples"),
    ],
    ids=range(5),
)
def test_frames_that_cannot_be_trusted_are_refused(flock, text, message):
    with pytest.raises(ValueError, match=message):
        read_tracks(flock.save(text, "a.xyz"))


@pytest.mark.parametrize(("dimensions", "box", "time_unit"), [(3, None, "s"), (2, 50.0, "frame")])
def test_our_xyz_reads_back(flock, dimensions, box, time_unit):
    positions = flock.positions % 50 * (np.arange(3) < dimensions)
    velocities = positions[::-1].copy()
    positions[4, 1] = velocities[4, 1] = np.nan
    described = {
        "dimensions": dimensions,
        "box": box,
        "length_unit": "µm",
        "time_unit": time_unit,
        "ids": tuple("zyxw"),
    }
    write_xyz(
        flock.folder / "a.xyz", zip(flock.times, positions, velocities, strict=True), count=12, **described
    )
    tracks = read_tracks(flock.folder / "a.xyz")
    assert np.array_equal(tracks.times, flock.times)
    assert np.array_equal([tracks.positions, tracks.velocities], [positions, velocities], equal_nan=True)
    assert {name: getattr(tracks, name) for name in described} == described


def test_a_row_of_xyz_is_never_taken_for_several_animals(flock):
    frames = ("".join(f"{x} {y} {y} {x}\n" for x, y, _ in frame) for frame in flock.positions)
    path = flock.save("".join(f"4\n\n{rows}" for rows in frames), "plane.xyz")
    with pytest.raises(ValueError, match="leave out --wide"):
        read_tracks(path, wide="xy")
    with pytest.raises(AmbiguousColumns, match="only one column can be x"):
        read_tracks(path, "x,y,x,y")
    assert flock.matches(read_tracks(path, "x,y"), dimensions=2)


@pytest.mark.parametrize("options", [{"columns": "y,x"}, {"columns": "x=0,y=1"}, {"wide": "xy"}], ids=str)
def test_a_format_that_has_no_columns_says_that_those_given_were_not_used(flock, options):
    path = samples.sleap_hdf5(flock)
    assert says(read_tracks(path, **options), "--columns and --wide were not used")
    assert not says(read_tracks(path), "--columns and --wide")


def test_columns_that_were_used_get_no_such_note(flock):
    tracks = read_tracks(samples.sleap_csv(flock), columns="id=track")
    assert not says(tracks, "--columns and --wide")
