"""The models of bb1's engines, as the studies take them."""

from bb1.spec.profile import Profile
from bb1.studies.explorer.engine import Engine
from bb1.support.errors import InputError
from bb1_tb.engines.registry import area_model, cycle_model, engine_for, fixed_rate


def engine_models(p: Profile) -> Engine | None:
    try:
        engine = engine_for(p)
    except InputError:
        return None
    area, fixed = area_model(p), fixed_rate(p)
    return Engine(
        name=engine.__name__.rpartition(".")[2],
        estimate=area.estimate,
        lut_error=area.LUT_ERROR,
        schedule=cycle_model(p).schedule,
        clock_mhz=engine.ROUTED_MHZ,
        least_symbols_per_channel=fixed.symbols_per_channel if fixed else 1,
    )
