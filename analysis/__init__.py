"""The science of RoadPlume: readers, studies and results, on pandas alone.

The names in `__all__` are the public API. Everything else here may change in any release.
"""

from .declare import Output
from .errors import InputError
from .results import compute
from .study import Study, example_names, load_study
from .version import VERSION as __version__

__all__ = ["InputError", "Output", "Study", "__version__", "compute", "example_names", "load_study"]
