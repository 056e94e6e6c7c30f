from .read import Channels as Channels
from .read import read_channels as read_channels
from .scenario import Scenario as Scenario
