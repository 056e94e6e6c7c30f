"""Redraw the plots of docs/results.md into docs/img, and print the numbers behind them.

Names pick some of the plots, and other arguments go to every sweep, as in
`python scripts/figures.py ber nodes --jobs 4`.
"""

import itertools
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

IMAGES = Path(__file__).parents[1] / "docs" / "img"
_LARGE = "ber --users 8 --precision 0"
# The iterative precoders have the parameters that scripts/tune.py finds best for each system.
SWEEPS = {
    "ber": "ber --snr-db -10:1:14 --trials 20000 --precision 0.02",
    "nodes": "nodes --snr-db -10:5:20 --trials 200",
    "ber_64x8_qpsk": f"{_LARGE} --antennas 64 --snr-db -4:1:8 --trials 1536 --precoder "
    "bb1,squid:gain=2,c1po,c2po:tau=0.0171,wf-inf",
    "ber_128x8_qpsk": f"{_LARGE} --antennas 128 --snr-db -7:1:4 --trials 1536 --precoder "
    "bb1,squid:gain=0.5,c1po:push=1.2,c2po:tau=0.0075:push=1.2,wf-inf",
    "ber_128x8_16qam": f"{_LARGE} --antennas 128 --modulation 16qam --snr-db 0:1:9 --trials 256 --precoder "
    "bb1:node_budget=5e7,squid:gain=4,c1po:push=1.2,c2po:tau=0.0112:push=1.2,wf-inf",
}


def cpu_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def main(arguments: list[str]) -> int:
    names = list(itertools.takewhile(SWEEPS.__contains__, arguments))
    IMAGES.mkdir(exist_ok=True)
    for name in names or SWEEPS:
        words, before = [*SWEEPS[name].split(), *arguments[len(names) :]], cpu_seconds()
        print("bb1", *words, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            if status := subprocess.call([sys.executable, "-m", "bb1", *words, "--out", folder]):
                return status
            shutil.copyfile(Path(folder, f"{words[0]}.png"), IMAGES / f"{name}.png")
        print(f"{name}.png took {cpu_seconds() - before:.0f} s of CPU time\n", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
