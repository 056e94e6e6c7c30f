"""The models of bb1's engines, as the studies take them."""

import dataclasses
from collections.abc import Mapping
from functools import partial

from bb1.spec.profile import Profile, levels
from bb1.studies.explorer.engine import Engine
from bb1.support.errors import InputError
from bb1_tb.engines.factorizer.cycles import timing as factor_timing
from bb1_tb.engines.registry import area_model, cycle_model, engine_for, fixed_rate

_LANES = (1, 2, 3, 4, 6, 8)


def engine_models(p: Profile) -> Engine | None:
    try:
        engine = engine_for(p)
    except InputError:
        return None
    area, fixed = area_model(p), fixed_rate(p)
    routed_size = min(
        (size for size in engine.ROUTED_MHZ if size >= p.antennas), default=max(engine.ROUTED_MHZ)
    )
    return Engine(
        name=engine.__name__.rpartition(".")[2],
        estimate=area.estimate,
        lut_error=area.LUT_ERROR,
        schedule=cycle_model(p).schedule,
        clock_mhz=engine.ROUTED_MHZ[routed_size],
        least_symbols_per_channel=fixed.symbols_per_channel if fixed else 1,
        factor_cycles=sum(factor_timing(p)) if p.factor == "engine" else 0,
        title=engine.TITLE,
    )


def engine_variants(p: Profile) -> list[tuple[Mapping[str, int], Engine]]:
    """For a profile of the real tree: the models of its engine with each CYCLES, or with some LANES."""
    engine = engine_models(p)
    if engine is None:
        return []
    name, values = ("cycles", range(1, levels(p) + 1)) if fixed_rate(p) else ("lanes", _LANES)
    area, timing = area_model(p), cycle_model(p)
    variants: list[tuple[Mapping[str, int], Engine]] = []
    for value in values:
        fixed = timing.fixed_rate(p, value) if name == "cycles" else None
        models = dataclasses.replace(
            engine,
            estimate=partial(area.estimate, **{name: value}),
            schedule=partial(timing.schedule, **{name: value}),
            least_symbols_per_channel=fixed.symbols_per_channel if fixed else 1,
        )
        variants.append(({name.upper(): value}, models))
    return variants
