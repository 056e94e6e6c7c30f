from .api.ber import ber as ber
from .api.channels import read_channels as read_channels
from .api.explore import explore as explore
from .api.size import size as size
from .channels.problems import Result as Result
from .frontend.fxpmath_tables import quantize as quantize
from .precoders import precode as precode
from .precoders.solver import FixedResult as FixedResult
from .precoders.solver import solve as solve
from .precoders.solver import solve_fixed as solve_fixed
from .profiles import load_profile as load_profile
from .spec.profile import Profile as Profile
from .support.errors import InputError as InputError
from .vectors.own_bench import read_vectors as read_vectors
from .vectors.own_bench import search as search

__version__: str
