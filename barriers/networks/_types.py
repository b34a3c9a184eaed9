"""A stored network, and the inputs and output of the calculation "network-marginals"."""

from typing import TypedDict, cast

from riskcalc.networks import Network

# One axis for each parent, and a last one for the node's own states.
Table = list[float] | list["Table"]
EvidenceRow = tuple[str, str, float | None, str]  # Node, state, weight, kind.


class NodeDefinition(TypedDict):
    name: str
    states: list[str]
    parents: list[str]
    table: Table
    label: str
    note: str


class NetworkDefinition(TypedDict):
    """As ``riskcalc.networks.Network.to_dict`` gives it."""

    name: str
    nodes: list[NodeDefinition]


def definition_of(network: Network) -> NetworkDefinition:
    return cast(NetworkDefinition, network.to_dict())


class MarginalsInputs(TypedDict):
    network_sha256: str
    evidence: list[EvidenceRow]


class Marginal(TypedDict):
    name: str
    states: list[str]
    probabilities: list[float]


class MarginalsOutput(TypedDict):
    nodes: list[Marginal]
