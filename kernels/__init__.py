"""Lyapunov spectra of Josephson junction networks. Arrays in, arrays out: start at `lyapunov_spectrum`."""

from .integrators import INTEGRATORS, PAPER_INTEGRATOR
from .job import METHOD_VERSION, Job
from .network import DisconnectedNetworkWarning, Network
from .simulation import NotConvergedWarning, Simulation, UnstableStepError, lyapunov_spectrum
from .spectrum import Spectrum

__all__ = [
    "INTEGRATORS",
    "METHOD_VERSION",
    "PAPER_INTEGRATOR",
    "DisconnectedNetworkWarning",
    "Job",
    "Network",
    "NotConvergedWarning",
    "Simulation",
    "Spectrum",
    "UnstableStepError",
    "lyapunov_spectrum",
]
