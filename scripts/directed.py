"""Write the built-in profiles' directed vectors into the package: python scripts/directed.py [PROFILE]..."""

import sys

from bb1 import load_profile
from bb1.faults.directed import BUILT_IN, default_longest, file_name, measured, save
from bb1.faults.generator.rounds import generate, topped_up
from bb1.spec.profile import BUILT_IN as PROFILES
from bb1.vectors.coverage import summarize

if __name__ == "__main__":
    for name in sys.argv[1:] or PROFILES:
        p = load_profile(name)
        made = generate(p, default_longest(p))
        for seed in (11, 12):  # there is time for these here, and none at a user's command line
            made = topped_up(p, made, default_longest(p), seed, further=True)
        made = measured(p, made)
        save(BUILT_IN / file_name(p, default_longest(p)), p, made)
        print(f"{name}: {len(made.labels)} vectors; {summarize(p, made.changed)}")
