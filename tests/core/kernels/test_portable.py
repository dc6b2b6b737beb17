import os
import subprocess
import sys

import numpy as np
import pytest

from flockcore.kernels.jit import kernel
from flockcore.kernels.portable import (
    NORMAL_TAIL,
    arctangents,
    cbrt,
    exp,
    log,
    sines_and_cosines,
    standard_normals,
)


@kernel
def _in_a_kernel(x, out):
    for index in range(len(x)):
        out[0, index], out[1, index], out[2, index] = exp(log(x[index])), log(x[index]), cbrt(x[index])


def test_powers_equal_numpys_and_are_the_same_in_kernels_arrays_and_numbers():
    random = np.random.default_rng(0)
    x = np.concatenate([10.0 ** random.uniform(-300, 300, 5000), random.uniform(0.5, 2, 5000), [1.0, 5e-324]])
    powers = random.uniform(-700, 700, 5000) * 10.0 ** random.integers(-4, 1, 5000)
    np.testing.assert_allclose(exp(powers), np.exp(powers), rtol=1e-15)
    np.testing.assert_allclose(log(x), np.log(x), rtol=1e-15)
    np.testing.assert_allclose(cbrt(x), np.cbrt(x), rtol=1e-15)
    assert cbrt(np.array([0.0, 1.0, 8.0, 27.0, 1000.0])).tolist() == [0, 1, 2, 3, 10]
    _in_a_kernel(x, compiled := np.empty((3, len(x))))
    np.testing.assert_array_equal(compiled, [exp(log(x)), log(x), cbrt(x)])
    assert [cbrt(float(each)) for each in x[::100]] == cbrt(x[::100]).tolist()


def test_trigonometry_equals_numpys():
    y, x = table = np.random.default_rng(0).normal(size=(2, 5000)) * 3
    table[:, :5] = [[0, 0, 0, 1, -1], [0, 1, -1, 0, 0]]
    np.testing.assert_allclose(sines_and_cosines(table), [np.sin(table), np.cos(table)], rtol=0, atol=2e-15)
    np.testing.assert_allclose(arctangents(y, x), np.arctan2(y, x), rtol=3e-15)


def test_normal_draws_are_numpys_and_leave_the_generator_where_numpy_does():
    ours, numpys = np.random.default_rng(5), np.random.default_rng(5)
    draws, expected = standard_normals(ours, 600_000), numpys.standard_normal(600_000)
    assert (np.abs(expected) > NORMAL_TAIL).sum() > 100
    np.testing.assert_allclose(draws, expected, rtol=1e-15)
    assert ours.random() == numpys.random()


_WITHOUT = """
import importlib, sys, flockcore, numba, numpy as np
numba.njit(lambda: 0)()  # Numba's own modules take what they need first.
module = importlib.import_module(sys.argv[1])
kept = getattr(module, sys.argv[2])
delattr(module, sys.argv[2])
from flockcore.kernels.portable import sines_and_cosines
setattr(module, sys.argv[2], kept)
print(sines_and_cosines(np.array([[2.0]]))[0].item())
"""


@pytest.mark.parametrize("name", ["numba.core.compiler.compile_extra", "numba.core.caching.FunctionCache"])
def test_a_numba_that_lacks_a_private_name_gives_one_warning_and_the_same_result(name, tmp_path):
    command = [sys.executable, "-c", _WITHOUT, *name.rsplit(".", 1)]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, capture_output=True, text=True
    )
    assert done.stderr.count("differs from the releases") == 1, done.stderr
    assert float(done.stdout) == sines_and_cosines(np.array([[2.0]]))[0].item()
