"""Write the built-in profiles' directed vectors into the package: python scripts/directed.py [PROFILE]..."""

import sys

from bb1 import Profile, load_profile
from bb1.faults.directed import BUILT_IN, default_longest, file_name, measured, save, with_knife_edges
from bb1.faults.generator.rounds import Directed, for_fixed_steps, generate, topped_up
from bb1.spec.profile import BUILT_IN as PROFILES
from bb1.spec.profile import has_fixed_steps
from bb1.vectors.coverage import summarize


def thorough(p: Profile) -> Directed:
    """There is time for more here than at a user's command line."""
    if has_fixed_steps(p):
        return for_fixed_steps(p, thoroughness=8)
    made = generate(p, default_longest(p))
    for seed in (11, 12):
        made = topped_up(p, made, default_longest(p), seed, further=True)
    return measured(p, with_knife_edges(p, made, default_longest(p)))


if __name__ == "__main__":
    for name in sys.argv[1:] or PROFILES:
        p = load_profile(name)
        made = thorough(p)
        save(BUILT_IN / file_name(p, default_longest(p)), p, made)
        print(f"{name}: {len(made.labels)} vectors; {summarize(p, made.changed)}")
