"""The top of the explorer's report, from a run on a system that is small enough to take seconds."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image  # comes with matplotlib

RUN = "--antennas 6 --users 2 --target-ber 0.03 --loss-db 0.3 --trials 4096 --set bound=projection"
WIDTH, HEIGHT = 1100, 915


def screenshot() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        out, shot = Path(folder, "explore"), Path(folder, "shot.png")
        subprocess.check_call([sys.executable, "-m", "bb1", "explore", *RUN.split(), "--out", out])
        # The page is our own and local. Chromium's sandbox does not start in a container or as root.
        browser = ["chromium", "--headless", "--no-sandbox", "--disable-background-networking"]
        view = ["--hide-scrollbars", f"--window-size={WIDTH},{HEIGHT}", f"--screenshot={shot}"]
        page = (out / "report.html").as_uri()
        subprocess.run(
            [*browser, f"--user-data-dir={folder}/browser", *view, page], check=True, capture_output=True
        )
        picture = io.BytesIO()
        with Image.open(shot) as image:
            image.convert("RGB").quantize(128).save(picture, "png", optimize=True)
    return picture.getvalue()
