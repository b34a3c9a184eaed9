"""Soft evidence: the likelihood weights under which every stated distribution holds at once.

One finding needs one step, Jeffrey's rule. Several disturb each other, so the steps are repeated (iterative
proportional fitting). That crawls when nodes are closely tied, so a Newton step follows each round. Both lower the
convex function log Z(w) - sum(target * w) of the log weights w, whose gradient is marginal - target.
"""

import numpy as np

from riskcalc.networks.errors import NetworkError, listed, quote
from riskcalc.networks.model import Network
from riskcalc.networks.propagation import Logs, Tree, log

TOLERANCE = 1e-9  # Relative, so that a small stated probability is met as well as a large one.
MAX_ROUNDS = 100
MAX_WORK = 200_000_000  # Table entries visited: some seconds.
_WORK_PER_NODE = 500
_LONGEST_STEP = 10.0


def fit(network: Network, tree: Tree, fixed: Logs, targets: dict[str, np.ndarray]) -> Logs:
    """Log marginals that meet `targets`, given the log weights of the other findings."""
    fitting = _Fitting(network, tree, fixed, targets)
    weights = {name: log(np.sign(target)) for name, target in targets.items()}
    total, logs = fitting.propagate(weights)
    for _ in range(MAX_ROUNDS):
        for name, target in targets.items():
            fitting.check_possible(name, logs)
            weights[name][target > 0] += np.log(target[target > 0]) - logs[name][target > 0]
            total, logs = fitting.propagate(weights)
        if np.abs(fitting.flat(logs) - np.log(fitting.wanted)).max() <= TOLERANCE:
            return logs
        weights, total, logs = fitting.newton_step(weights, total, logs)
    raise fitting.conflict()


class _Fitting:
    def __init__(self, network: Network, tree: Tree, fixed: Logs, targets: dict[str, np.ndarray]) -> None:
        self.network, self.tree, self.fixed, self.targets = network, tree, fixed, targets
        self.free = [(name, int(state)) for name, target in targets.items() for state in np.flatnonzero(target)]
        self.wanted = self.flat(targets)
        self.work = 0

    def flat(self, by_node: dict[str, np.ndarray]) -> np.ndarray:
        return np.array([by_node[name][state] for name, state in self.free])

    def propagate(self, weights: Logs) -> tuple[float, Logs]:
        self.work += self.tree.plan.entries + _WORK_PER_NODE * len(self.network.nodes) + len(self.free) ** 2
        if self.work > MAX_WORK:
            raise NetworkError(
                f"The soft evidence on {listed(self.targets)} did not settle within the limit of work: the findings "
                "conflict, or the network is too large to solve with so many of them."
            )
        return self.tree.propagate(self.fixed | {name: w + self.fixed.get(name, 0) for name, w in weights.items()})

    def conflict(self) -> NetworkError:
        return NetworkError(
            f"The soft evidence on {listed(self.targets)} is impossible, or too nearly so to solve: "
            "no result was found in which the network and all findings hold together."
        )

    def check_possible(self, name: str, logs: Logs) -> None:
        if not logs:
            raise self.conflict()
        for state, target, now in zip(self.network.node(name).states, self.targets[name], logs[name], strict=True):
            if target > 0 and now == -np.inf:
                raise NetworkError(
                    f"The soft evidence on node {quote(name)} is impossible: it gives {target:g} to state "
                    f"{quote(state)}, which the network and the other findings rule out."
                )

    def newton_step(self, weights: Logs, total: float, logs: Logs) -> tuple[Logs, float, Logs]:
        """The Hessian is the covariance of the states' indicators: one propagation per state."""
        now = np.exp(self.flat(logs))
        covariance = np.empty((len(now), len(now)))
        for row, (name, state) in enumerate(self.free):
            only = log(np.where(np.arange(len(weights[name])) == state, 1.0, 0.0))
            covariance[row] = now[row] * (np.exp(self.flat(self.propagate(weights | {name: only})[1])) - now)
        scale = np.sqrt(np.maximum(now, self.wanted))
        scaled = covariance / scale / scale[:, None]
        step = np.linalg.lstsq(scaled, (self.wanted - now) / scale, rcond=1e-13)[0] / scale
        step /= max(1, np.abs(step).max() / _LONGEST_STEP)
        for _ in range(8):
            trial = {name: w.copy() for name, w in weights.items()}
            for (name, state), change in zip(self.free, step, strict=True):
                trial[name][state] += change
            trial_total, trial_logs = self.propagate(trial)
            if trial_total - total <= self.wanted @ step + 1e-13:
                return trial, trial_total, trial_logs
            step /= 2
        return weights, total, logs
