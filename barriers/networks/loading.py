"""Loading a network file."""

from typing import Any

from barriers.networks import changes, evidence, selectors, services
from barriers.networks.models import Network
from core.access import is_administrator
from core.accounts.selectors import operator_of
from core.db import fetch
from core.errors import InputError
from core.intake import parse_value
from core.tables import Incoming, Load, RecordTable, Refused
from core.tables.columns import as_text
from core.tables.reporting import RowChange
from core.tables.services import lock_record
from core.tables.writing import Writer
from riskcalc import networks


def _settings(table: RecordTable, load: Load) -> dict[str, Any]:
    """The values of --set, with the operator as its record."""
    row = Incoming(None, {})
    for name, text in load.constants.items():
        column = table.column(name)
        if column not in table.input_columns:
            raise InputError(f"{column.name} comes from the file and cannot be set.")
        row.values[column.name] = parse_value(column.kind, text)
    if not row.values.get("name"):
        raise InputError("A network needs a name: give --set name=NAME, or fill in Name on the upload page.")
    writer = Writer(table, load.actor)
    writer.resolve(row)
    if row.problems:
        raise Refused(row.problems)
    load.report.notes += [f"New operator: {each}." for each in writer.resolver.created]
    return row.values


def load_network(table: RecordTable, load: Load) -> None:
    given, actor, report = _settings(table, load), load.actor, load.report
    try:
        graph, notes = networks.read(load.data, report.file)
    except networks.NetworkError as error:
        raise InputError(f"Nothing was stored. {error}") from error
    report.notes += notes
    # The reason that the load is recorded under.
    ((reason,),) = fetch("SELECT current_setting('riskregister.reason')", [])
    name, description = " ".join(given["name"].split()), given.get("description") or ""
    network = Network.objects.filter(name__iexact=name).first()
    if network is None:
        operator = given.get("operator")
        if operator is None and not is_administrator(actor):
            operator = operator_of(actor)
        report.created += 1
        whose = f"It belongs to {operator}." if operator else "It is reference data, which every user can read."
        report.notes.append(f"{name} has {changes.size(graph)}. {whose}")
        source = load.keep(owners={operator and operator.pk})
        services.create_network(
            name=name,
            operator=operator,
            definition=graph,
            actor=actor,
            reason=reason,
            description=description,
            source=source,
        )
    elif network.changeable_by(actor):
        _update(load, lock_record(model=Network, actor=actor, pk=network.pk), graph, given, reason)
    else:
        raise InputError(f'The name "{name}" is taken by a network that you may not change. Choose another.')


def _update(load: Load, network: Network, graph: networks.Network, given: dict[str, Any], reason: str) -> None:
    report, current = load.report, network.current
    if given.get("operator") not in (None, network.operator):
        whose = f"belongs to {network.operator}" if network.operator else "is shared reference data"
        raise InputError(f"{network} {whose}, and a load does not change that. Choose another name.")
    fields = {"retired": False} | ({"description": given["description"] or ""} if "description" in given else {})
    fields = {name: value for name, value in fields.items() if getattr(network, name) != value}
    for name, value in fields.items():
        report.changes.append(RowChange(network.name, name, as_text(getattr(network, name)), as_text(value)))
    Network.objects.filter(pk=network.pk).update(**fields)
    if current and current.sha256 == services.checksum(graph):
        report.changed, report.unchanged = int(bool(fields)), int(not fields)
        return
    report.changed += 1
    number = current.number if current else 0
    report.changes.append(RowChange(network.name, "version", str(number or ""), str(number + 1)))
    earlier = selectors.graph(current) if current else None
    report.changes += [RowChange(*each) for each in changes.between(earlier, graph)]
    for _, fault in evidence.faults(graph, selectors.entries(network)):
        report.notes.append(f"There are no marginals until the evidence is corrected or retired: {fault}")
    source = load.keep(owners={network.operator_id})
    services.save_version(network=network, definition=graph, actor=load.actor, reason=reason, source=source)
