"""Schedule the making and delivery of goods that cannot wait.

The public names are listed in `__init__.pyi`. Each is imported on first use, so that
`cpsched --help` loads no solver.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
