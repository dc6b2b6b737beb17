import h5py
import numpy as np
import pytest
from scipy.io import savemat

from flockcore.base.files import Cancelled
from flockcore.tracks import read_tracks


def save_v73(path, name, matrix):
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset(name, data=matrix.T).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 1, 0), (0, 2, 1)])
def test_an_array_is_read_whichever_way_it_lies(flock, order):
    np.save(flock.folder / "a.npy", flock.positions.transpose(order))
    assert flock.matches(read_tracks(flock.folder / "a.npy"))


def test_a_pickled_array_is_never_loaded(flock):
    witness = flock.folder / "ran"

    class Witness:
        def __reduce__(self):
            return witness.touch, ()

    np.save(flock.folder / "a.npy", {"trajectories": Witness()})
    np.savez(flock.folder / "a.npz", data={"trajectories": Witness()})
    for name in ("a.npy", "a.npz"):
        with pytest.raises(ValueError, match=r"pickled.*np\.save"):
            read_tracks(flock.folder / name)
    assert not witness.exists()


def test_a_trex_folder(flock):
    for animal in range(4):
        x, y, _ = flock.positions[:, animal].T
        arrays = {
            "X": x + 1,
            "Y": y,
            "X#wcentroid": x,
            "Y#wcentroid": y,
            "frame": np.arange(12),
            "id": [animal],
        }
        np.savez(
            flock.folder / f"video_fish{animal}.npz", time=flock.times, timestamp=flock.times * 1e6, **arrays
        )
    tracks = read_tracks(flock.folder)
    assert flock.matches(tracks, 2)
    assert np.array_equal(tracks.times, flock.times)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("save", [lambda path, name, matrix: savemat(path, {name: matrix}), save_v73])
def test_matlab_matrices_either_way_round(flock, save, turned):
    matrix = np.array(flock.rows)
    save(flock.folder / "a.mat", "birds", matrix.T if turned else matrix)
    assert flock.matches(read_tracks(flock.folder / "a.mat", "id,t,x,y,z"))


def test_a_matlab_struct_of_x_and_y_with_a_frame_rate(flock):
    savemat(
        flock.folder / "a.mat",
        {"s": {"X": flock.positions[..., 0].T, "Y": flock.positions[..., 1].T, "fps": 10}},
    )
    tracks = read_tracks(flock.folder / "a.mat")
    assert flock.matches(tracks, 2)
    assert np.array_equal(tracks.times, flock.times)


def test_a_short_wide_matrix_keeps_its_frames_as_rows(flock):
    np.save(flock.folder / "a.npy", flock.positions[:5].reshape(5, 12))
    assert np.array_equal(read_tracks(flock.folder / "a.npy", wide="xyz").positions, flock.positions[:5])


def test_small_files_that_promise_huge_arrays_are_refused(flock):
    with h5py.File(flock.folder / "a.h5", "w") as file:
        file.create_dataset("trajectories", (10**6, 10**4, 3), "f8", chunks=True)
    with (flock.folder / "a.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**9, 9, 3)}
        )
    for name in ("a.h5", "a.npy"):
        with pytest.raises(ValueError, match="too large"):
            read_tracks(flock.folder / name)


def test_a_damaged_matlab_file_is_refused(flock):
    path = flock.folder / "a.mat"
    savemat(path, {"a": flock.positions})
    content = bytearray(path.read_bytes())
    content[content.index(flock.positions[0, 0, 0].tobytes()) - 7] = 0xEE  # The type of the numbers.
    with pytest.raises(ValueError, match="damaged"):
        read_tracks(flock.save(bytes(content), "a.mat"))


def test_reading_can_be_cancelled(flock):
    def cancel(share):
        if share > 0:
            raise Cancelled

    savemat(flock.folder / "a.mat", {"a": flock.positions})
    with pytest.raises(Cancelled):
        read_tracks(flock.folder / "a.mat", progress=cancel)
