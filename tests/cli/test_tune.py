from pathlib import Path

import numpy as np
import pytest


@pytest.mark.parametrize("lanes", [None, pytest.param(1, marks=pytest.mark.thorough)])
def test_the_winners_are_kept_and_a_damaged_cache_is_ignored(command, lanes):
    env = {"TWIDDLE_CACHE_DIR": Path("cache").resolve(), "TWIDDLE_LANES": lanes}
    (usual,) = command.reports("devices", env=env)[:1]
    (found,) = command.reports("tune", env=env)
    assert found["speedup"] >= 1 and found["direct_percent"] in (50, 100, 200)
    assert command.reports("devices", env=env)[0]["threads"] == (
        found["threads"] or usual["threads"]
    )
    np.save("x.npy", np.eye(8, 60, dtype=np.complex64))
    command("fft", "x.npy", "-o", "y.npy", "--check", env=env)

    (entry,) = Path("cache/tunings").iterdir()
    entry.write_bytes(b"\x07" + entry.read_bytes()[1:])
    assert command.reports("devices", env=env)[0] == usual
