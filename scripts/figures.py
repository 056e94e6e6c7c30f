"""Redraw the paper's two figures into docs/img, and print the numbers behind them.

Arguments go to both sweeps, as in `python scripts/figures.py --jobs 4`.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

IMAGES = Path(__file__).parents[1] / "docs" / "img"
SWEEPS = {
    "ber": ["--snr-db", "-10:1:14", "--trials", "20000", "--precision", "0.02"],
    "nodes": ["--snr-db", "-10:5:20", "--trials", "200"],
}


def main() -> int:
    IMAGES.mkdir(exist_ok=True)
    for name, options in SWEEPS.items():
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "bb1", name, *options, *sys.argv[1:], "--out", folder]
            if status := subprocess.call(command):
                return status
            shutil.copyfile(Path(folder, f"{name}.png"), IMAGES / f"{name}.png")
    return 0


if __name__ == "__main__":
    sys.exit(main())
