"""Stored runs, sweeps and analysis for `kernels`. Start at `sweep`."""

from .ensembles import Ensemble
from .networks import as_network
from .runner import compute
from .store import Store
from .sweeps import SweepError, spectrum, sweep

__all__ = ["Ensemble", "Store", "SweepError", "as_network", "compute", "spectrum", "sweep"]
