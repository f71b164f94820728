"""The slow, obvious twin of the kernels: the paper's protocol in plain NumPy, with z = (p, q).

It shares no code with `kernels`.
"""

import numpy as np

S = 1 / np.sqrt(2)
A1, A2 = 0.245298957184271, 0.604872665711080
B1, B2, B3 = 0.0829844064174052, 0.396309801498368, -0.0390563049223486
A3, B4 = 0.5 - A1 - A2, 1 - 2 * (B1 + B2 + B3)

# Each stage is (drift, kick), in units of dt.
STAGES = {
    "mclachlan-atela": [(1 - S, S), (S, 1 - S)],
    "leapfrog": [(0.5, 1.0), (0.5, 0.0)],
    "blanes-moan": [(0.0, B1), (A1, B2), (A2, B3), (A3, B4), (A3, B3), (A2, B2), (A1, B1)],
}


def initial_monodromy(n):
    return np.block([[np.eye(n), np.zeros((n, n))], [np.zeros((n, n)), np.eye(n)[::-1]]])


class Twin:
    def __init__(self, network, coupling, dt, q, p, integrator="mclachlan-atela"):
        n = network.n_sites
        self.couplings = np.zeros((n, n))
        for (i, j), weight in zip(network.bonds, network.weights, strict=True):
            self.couplings[i, j] = self.couplings[j, i] = coupling * weight
        self.dt, self.stages, self.q, self.p = dt, STAGES[integrator], q.copy(), p.copy()
        self.monodromy, self.log_growth = initial_monodromy(n), np.zeros(2 * n)

    def step(self):
        """One step of the orbit and of all 2N vectors, then a Householder QR."""
        dp, dq = np.split(self.monodromy, 2)
        for drift, kick in self.stages:
            self.q = self.q + drift * self.dt * self.p
            dq = dq + drift * self.dt * dp
            angles = self.q[:, None] - self.q[None, :]
            springs = self.couplings * np.cos(angles)
            hessian = np.diag(springs.sum(axis=1)) - springs
            self.p = self.p - kick * self.dt * (self.couplings * np.sin(angles)).sum(axis=1)
            dp = dp - kick * self.dt * hessian @ dq
        self.monodromy, r = np.linalg.qr(np.vstack([dp, dq]))
        self.log_growth += np.log(np.abs(np.diag(r)))
