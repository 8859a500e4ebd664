"""Bayesian forecasts of a new product's sales with the Bass-SIR model."""

import lazy_loader as _lazy_loader

__version__ = "0.2.0"

# Names load on first use, so that `bassfit --help` and `bassfit read` import neither JAX nor PyMC.
# They are listed in `__init__.pyi`, where editors and type checkers see them too.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
