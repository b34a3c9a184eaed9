"""Discrete Bayesian networks: the model, exact inference and file formats. See docs/methods/networks.md.

>>> leak = Node("leak", ("yes", "no"), (), [0.01, 0.99])
>>> alarm = Node("alarm", ("yes", "no"), ("leak",), [[0.9, 0.1], [0.2, 0.8]])
>>> found = marginals(Network((leak, alarm)), [Evidence("alarm", "hard", {"yes": 1})])
>>> round(float(found["leak"][0]), 4)  # 0.009 / (0.009 + 0.198)
0.0435
"""

from riskcalc.networks.errors import NetworkError
from riskcalc.networks.evidence import KINDS, Evidence
from riskcalc.networks.formats import FORMATS, read, write
from riskcalc.networks.inference import check_solvable, marginals, sampled_marginal
from riskcalc.networks.model import Network, Node, table_shapes

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

__all__ = [
    "FORMATS",
    "KINDS",
    "Evidence",
    "Network",
    "NetworkError",
    "Node",
    "check_solvable",
    "marginals",
    "read",
    "sampled_marginal",
    "table_shapes",
    "write",
]
