"""Write the built-in profiles' directed vectors into the package: python scripts/directed.py [PROFILE]..."""

import sys

from bb1 import load_profile
from bb1.spec.profile import BUILT_IN as PROFILES
from bb1.vectors.coverage import summarize
from bb1.vectors.faults.directed import BUILT_IN, LONGEST, file_name, save
from bb1.vectors.faults.generator import generate

if __name__ == "__main__":
    for name in sys.argv[1:] or PROFILES:
        p = load_profile(name)
        made = generate(p, LONGEST)
        save(BUILT_IN / file_name(p, LONGEST), made)
        print(f"{name}: {len(made.labels)} vectors; {summarize(p, made.changed)}")
    wanted = {file_name(load_profile(name), LONGEST) for name in PROFILES}
    for path in BUILT_IN.glob("*.npz"):
        if path.name not in wanted:
            path.unlink()
