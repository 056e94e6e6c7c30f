"""Write the built-in profiles' directed vectors into the package: python scripts/directed.py [PROFILE]...

A profile with a chip gets the channels of its factorizer too. The name `factor` writes only those.
"""

import sys

from bb1 import Profile, load_profile
from bb1.faults.directed import BUILT_IN, default_longest, file_name, measured, save, with_knife_edges
from bb1.faults.factor import directed as factor_directed
from bb1.faults.factor import search as factor_search
from bb1.faults.generator.rounds import Directed, for_fixed_steps, generate, topped_up
from bb1.spec.profile import BUILT_IN as PROFILES
from bb1.spec.profile import has_fixed_steps
from bb1.vectors.block_sets.factor_coverage import counted, summary_line
from bb1.vectors.coverage import summarize


def thorough(p: Profile) -> Directed:
    """There is time for more here than at a user's command line."""
    if has_fixed_steps(p):
        return for_fixed_steps(p, thoroughness=8)
    made = generate(p, default_longest(p))
    for seed in (11, 12):
        made = topped_up(p, made, default_longest(p), seed, further=True)
    return measured(p, with_knife_edges(p, made, default_longest(p)))


def write_factor(name: str) -> None:
    p = factor_directed.CHIPS[name]
    made = factor_search.generate(p, thoroughness=3)
    factor_directed.save(BUILT_IN / factor_directed.file_name(p), p, made)
    print(f"{name}, the block factor: {len(made.labels)} vectors; {summary_line(counted(p, made.caught))}")


if __name__ == "__main__":
    names = sys.argv[1:] or list(PROFILES)
    for name in factor_directed.CHIPS:
        if name in names or "factor" in names:
            write_factor(name)
    for name in (name for name in names if name != "factor"):
        p = load_profile(name)
        made = thorough(p)
        save(BUILT_IN / file_name(p, default_longest(p)), p, made)
        print(f"{name}: {len(made.labels)} vectors; {summarize(p, made.changed)}")
