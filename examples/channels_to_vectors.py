"""From a file of channels to golden vectors, by way of a precoder of your own and a sized design.

    python examples/channels_to_vectors.py OUT [CHANNELS]

Without CHANNELS, it writes a file of 8 antennas and 2 users to stand for yours. In a notebook, each
result that is printed here also shows its plot.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np

import bb1

TARGET_BER = 0.01


def signs_of_zero_forcing(H: np.ndarray, s: np.ndarray, n0: np.ndarray) -> np.ndarray:
    """H is (N, users, antennas) and s is (N, users). Each row of x has a power of 1."""
    linear = np.einsum("nbu,nu->nb", np.linalg.pinv(H), s)
    return (np.sign(linear.real) + (1j * np.sign(linear.imag))) / np.sqrt(2 * H.shape[2])


def main(out: Path, file: Path | None = None) -> None:
    out.mkdir(parents=True, exist_ok=True)
    if file is None:
        file = out / "channels.npy"
        np.save(file, np.random.default_rng(1).normal(size=(500, 2, 8, 2)) @ [1, 1j])

    # 1. Read the channels. Other layouts take keywords, such as axes="bun" or pool=2.
    channels = bb1.read_channels(file, normalize=True)
    print(channels, end="\n\n")

    # 2. Compare your own precoder with the optimum, on the same draws.
    rates = bb1.ber(
        input=channels,
        precoder=["bb1", signs_of_zero_forcing],
        snr_db="0:2:14",
        trials=1000,
        target_ber=TARGET_BER,
    )
    print(rates, end="\n\n")
    rates.plot.save(out / "ber.png")

    # 3. Size a design. Its folder gets profile.toml, dut.toml and report.html.
    design = bb1.size(
        input=channels, rate=20e6, latency_us=10, loss_db=0.5, target_ber=TARGET_BER, out=out / "design"
    )
    print(design, end="\n\n", flush=True)
    if design.profile is None:
        sys.exit(1)

    # 4. Write its vectors from the same channels, and look at the first.
    options = ["--profile", out / "design" / "profile.toml", "--input", file, "--normalize", "--count", "56"]
    subprocess.run([sys.executable, "-m", "bb1", "vectors", *options, "--out", out / "vectors"], check=True)
    print(f"The first vector expects {bb1.read_vectors(out / 'vectors')[0].expected}")
    print(f"Simulate it with: bb1 sim {out / 'vectors'} --dut {out / 'design' / 'dut.toml'}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
