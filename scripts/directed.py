"""Write the directed vectors of the built-in profiles into the package: python scripts/directed.py"""

from bb1 import load_profile
from bb1.vectors.coverage import summarize
from bb1.vectors.faults.directed import BUILT_IN, LONGEST, file_name, save
from bb1.vectors.faults.generator import generate

if __name__ == "__main__":
    written = []
    BUILT_IN.mkdir(exist_ok=True)
    for name in ("small", "fast", "paper", "massive"):
        p = load_profile(name)
        made = generate(p, LONGEST)
        written.append(BUILT_IN / file_name(p, LONGEST))
        save(written[-1], made)
        print(f"{name}: {len(made.labels)} vectors; {summarize(p, made.changed)}")
    for stale in set(BUILT_IN.glob("*.npz")) - set(written):
        stale.unlink()
