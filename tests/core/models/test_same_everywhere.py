import os
import platform
import subprocess
import sys

import flight_checksums
import pytest


@pytest.mark.parametrize("name", flight_checksums.FLIGHTS)
def test_a_flight_has_its_stored_checksum(name):
    advice = f"if the change is meant, run: python tests/flight_checksums.py --write {name}"
    assert flight_checksums.checksum(name) == flight_checksums.stored().get(name), advice


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="the settings are for x86-64")
def test_flights_do_not_depend_on_the_vector_code_of_numpy_the_c_library_or_the_blas():
    # Kernels for another processor take minutes to compile, so those are left to scripts/other_computers.py.
    older = {
        "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA",
        "OPENBLAS_CORETYPE": "Nehalem",
    }
    command = [sys.executable, flight_checksums.__file__]
    done = subprocess.run(command, env=os.environ | older, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
