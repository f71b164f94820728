"""The unit of work: a few seconds of one run, from a state to a state.

A slice touches no file. Whoever asked for it keeps the result, so a worker needs no disk, and a worker that
dies takes only its current slice with it.
"""

import time
from typing import Any, NamedTuple

from numpy.typing import NDArray

from kernels import METHOD_VERSION, Job, Simulation, Spectrum

from .provenance import Record, add_work, this_machine


class Checkpoint(NamedTuple):
    state: dict[str, NDArray[Any]]
    provenance: list[Record]


class Outcome(NamedTuple):
    checkpoint: Checkpoint
    spectrum: Spectrum | None  # once the run has ended


def run_slice(job: Job, start: Checkpoint | None, seconds: float, method_version: int) -> Outcome:
    if method_version != METHOD_VERSION:
        raise RuntimeError("a worker has another version of the method: install the same release everywhere")
    machine = this_machine()
    simulation = Simulation(job, start.state if start else None)
    began = time.thread_time()
    simulation.advance(seconds)
    provenance = add_work(start.provenance if start else [], machine, time.thread_time() - began)
    spectrum = simulation.spectrum() if simulation.done else None
    return Outcome(Checkpoint(simulation.state(), provenance), spectrum)


def share_done(job: Job, checkpoint: Checkpoint | None) -> float:
    """How much of a job's steps lie behind a checkpoint, from 0 to 1."""
    return job.share_before(int(checkpoint.state["step"])) if checkpoint else 0.0
