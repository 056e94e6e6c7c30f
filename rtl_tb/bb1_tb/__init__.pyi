from .bench.driver import Driver as Driver
from .runner.regression import assert_passes as assert_passes
