"""Time and memory of `l1tucker2 denoise` at full size: python -m tests.benchmarks.full_size

By default only the long stack's first frames have a picture, and the rest are black. That is much
quicker, and every array and chunk is as large. With --all-noisy every frame has one.
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from PIL import Image
from skimage import data

from explorer.ui.damage import Damage, spoil

COUNT, SIDE, NOISY_BY_DEFAULT = 600, 1024, 24


def photo(folder):
    picture = np.tile(data.coffee(), (8, 7, 1))[None, :3000, :4000] / 255
    noisy = spoil(picture, Damage(camera=0.03))[0][0]
    Image.fromarray(np.rint(255 * noisy).astype(np.uint8)).save(folder / "in.jpg", quality=95)
    return [folder / "in.jpg", "-o", folder / "out.jpg"]


def long_stack(folder):
    rng, picture = np.random.default_rng(0), np.tile(data.camera(), (2, 2))
    frames = np.lib.format.open_memmap(folder / "in.npy", "w+", np.uint8, (COUNT, SIDE, SIDE))
    for frame in frames[: COUNT if "--all-noisy" in sys.argv else NOISY_BY_DEFAULT]:
        frame[:] = rng.normal(picture, 12).clip(0, 255)
    frames.flush()
    return [folder / "in.npy", "--frame-axis", "0", "-o", folder / "out.tif"]


def measure(arguments):
    """The seconds by the clock and on all cores together, and the peak resident gigabytes."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "explorer", "denoise", *arguments]
    process = subprocess.Popen(command, stdout=sys.stderr)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, "the command failed"
    seconds = time.perf_counter() - started
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return seconds, usage.ru_utime + usage.ru_stime, peak / 1e9


def main():
    cases = {"4000 × 3000 colour JPEG": photo, f"{COUNT} × {SIDE} × {SIDE}, 8-bit": long_stack}
    rows = ["| Input | Seconds | CPU seconds | Peak memory |", "|---|---|---|---|"]
    for name, make in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            # In a process of its own, since a child's peak starts from its parent's.
            with ProcessPoolExecutor(1) as maker:
                arguments = maker.submit(make, Path(folder)).result()
            rows.append("| {} | {:.0f} | {:.0f} | {:.2f} GB |".format(name, *measure(arguments)))
    print(*rows, sep="\n")


if __name__ == "__main__":
    main()
