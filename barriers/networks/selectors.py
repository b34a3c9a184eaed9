"""Reading networks."""

from barriers.networks._types import NetworkDefinition
from barriers.networks.evidence import Entry
from barriers.networks.models import Network, NetworkVersion
from core.errors import InputError
from riskcalc import networks


def definition(network: Network) -> NetworkDefinition:
    """The current version as `riskcalc.networks.Network.to_dict` gives it."""
    if network.current is None:
        raise InputError(f"{network} has no nodes yet.")
    stored: NetworkDefinition = network.current.definition
    return {**stored, "name": network.name}


def graph(version: NetworkVersion) -> networks.Network:
    return networks.Network.from_dict({**version.definition, "name": version.network.name})


def current_graph(network: Network) -> networks.Network:
    return networks.Network.from_dict(definition(network))


def version_of(network: Network, number: int | None = None) -> NetworkVersion:
    """The version of that number, or the current one."""
    if network.current is None:
        raise InputError(f"{network} has no nodes yet.")
    if number is None:
        return network.current
    found: NetworkVersion | None = network.versions.filter(number=number).first()
    if found is None:
        raise InputError(f"{network} has no version {number}. Its latest is {network.current.number}.")
    return found


def entries(network: Network) -> list[Entry]:
    """The evidence that stands on the network, in a stable order."""
    standing = (each for each in network.findings.all() if not each.retired)
    return sorted(
        (Entry(each.node, each.state, each.weight, each.kind) for each in standing), key=lambda each: each[:2]
    )


def export_file(version: NetworkVersion, format_: str) -> bytes:
    try:
        return networks.write(graph(version), format_)
    except networks.NetworkError as error:
        raise InputError(str(error)) from error
