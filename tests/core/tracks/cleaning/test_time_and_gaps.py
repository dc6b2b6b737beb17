import numpy as np
import pytest

from flockcore.tracks import limits, read_tracks


def line(animal, times):
    """Rows of an animal that flies along x at speed 2."""
    return [[animal, time, 2 * time + 1, animal] for time in np.asarray(times).tolist()]


def read(flock, rows, header="id,t,x,y", **options):
    return read_tracks(flock.save(flock.text(header, rows)), **options)


def test_no_velocity_is_taken_across_a_gap(flock):
    leaping = [[2, frame, frame + 100 * (frame > 3), 5] for frame in (0, 1, 2, 5, 6, 8)]
    tracks = read(flock, line(1, range(9)) + leaping, "id,frame,x,y", fps=10)
    assert np.flatnonzero(np.isnan(tracks.positions[:, 1]).all(axis=1)).tolist() == [3, 4, 7]
    assert tracks.velocities[[0, 1, 2, 5, 6], 1, 0] == pytest.approx(10)
    assert np.isnan(tracks.velocities[[3, 4, 7, 8], 1]).all()
    assert not tracks.positions.flags.writeable


def test_frames_that_everyone_misses_stay_empty_unless_the_pause_is_long(flock):
    short = read(flock, line(1, [0, 1, 2, 4, 5]) + line(2, [0, 1, 2, 4, 5]))
    assert short.times.tolist() == [0, 1, 2, 3, 4, 5]
    assert np.isnan(short.positions[3]).all()
    assert read(flock, line(1, [0, 1, 10**12]) + line(2, [0, 1, 10**12])).times.tolist() == [0, 1, 10**12]


def test_timestamps_off_one_grid_are_resampled_and_reported(flock):
    late = np.delete(np.arange(20) * 0.02 + 0.006, [10, 11])
    tracks = read(flock, line(1, np.arange(21) * 0.02) + line(2, late))
    assert tracks.times == pytest.approx(np.arange(21) * 0.02)
    seen = np.isfinite(tracks.positions[:, 1, 0])
    assert np.flatnonzero(~seen).tolist() == [0, 10, 11, 12, 20]
    assert tracks.positions[seen, 1, 0] == pytest.approx(2 * tracks.times[seen] + 1)
    assert any("resampled" in note for note in tracks.notes)


def test_shared_rounded_timestamps_are_kept(flock):
    times = (np.arange(30) / 60).round(2)
    tracks = read(flock, line(1, times) + line(2, np.delete(times, 7)))
    assert np.array_equal(tracks.times, times)
    assert not any("resampled" in note for note in tracks.notes)


def test_a_frame_rate_counts_only_where_the_file_counts_frames(flock):
    counted = line(1, range(3)) + line(2, range(3))
    assert read(flock, counted, "id,frame,x,y").time_unit == "frame"
    assert read(flock, counted, fps=2).times.tolist() == [0, 0.5, 1]
    assert read(flock, counted, "id,t (s),x,y", fps=2).times.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    "stamp", ["2024-01-31T10:00:0{}Z", "31.01.2024 10:00:0{}", "1/2/2024 10:00:0{}", "10:00:0{},5"]
)
def test_timestamps_become_seconds(flock, stamp):
    rows = [[animal, f'"{stamp.format(s)}"', s, animal] for animal in (1, 2) for s in range(3)]
    assert read(flock, rows).times.tolist() == [0, 1, 2]


def test_dates_that_could_be_day_or_month_first_are_refused(flock):
    rows = [[animal, f"0{day}/02/2024 10:00", day, animal] for animal in (1, 2) for day in (1, 2)]
    with pytest.raises(ValueError, match="day or month first"):
        read(flock, rows)


def test_own_velocities_are_used_and_put_per_second(flock):
    rows = [[*row, 2.25, 0] for row in line(1, range(5)) + line(2, range(5))]
    assert (read(flock, rows, "id,t,x,y,vx,vy").velocities[..., 0] == 2.25).all()
    assert (read(flock, rows, "id,frame,x,y,vx,vy", fps=10).velocities[..., 0] == 22.5).all()


@pytest.mark.parametrize("lost", ["", "NaN", "inf", "#N/A", "0", "-1"])
def test_lost_animals_are_absent(flock, lost):
    flock.rows[21][2:] = [lost] * 3
    flock.positions[5, 1] = np.nan
    assert np.array_equal(read(flock, None, "id,t,x,y,z").positions, flock.positions, equal_nan=True)


def test_an_animal_that_passes_through_the_origin_is_present(flock):
    rows = [[animal, t, t - 2, animal] for animal in (0, 1) for t in range(5)]
    assert np.isfinite(read(flock, rows).positions).all()


@pytest.mark.parametrize("up", ["x", "y", "z", "-x", "-y", "-z"])
def test_the_up_axis_is_turned_to_z_without_mirroring(flock, up):
    turned = read(flock, None, "id,t,x,y,z", up=up).positions
    assert np.array_equal(
        turned[..., 2], flock.positions[..., "xyz".index(up[-1])] * (-1 if "-" in up else 1)
    )
    assert np.linalg.det(turned[0, :3]) == pytest.approx(np.linalg.det(flock.positions[0, :3]))


def test_a_small_file_that_would_become_a_huge_array_is_refused(flock):
    with pytest.raises(ValueError, match="20,000 frames × 20,000 animals"):
        read(flock, [[k, k, 1, 2] for k in range(20_000)])


def test_too_many_rows_are_refused(flock, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 40)
    with pytest.raises(ValueError, match="limit is 40 rows"):
        read(flock, None, "id,t,x,y,z")


@pytest.mark.filterwarnings("error")
def test_animals_seen_once_each_at_close_times_are_refused_without_a_warning(flock):
    with pytest.raises(ValueError, match="never seen at the same times"):
        read(flock, [[animal, animal / 200, animal, 1] for animal in range(20)])
