"""Loading a network file, and rows of evidence."""

from collections.abc import Iterator
from typing import Any

from barriers.networks import changes, evidence, selectors, services
from barriers.networks.evidence import Entry, Fault
from barriers.networks.models import Finding, Network
from core.access import is_administrator
from core.db import fetch
from core.errors import InputError
from core.intake import Problem, parse_value
from core.selectors import operator_of
from core.services import lock_record
from core.tables import Incoming, Load, RecordTable, Refused
from core.tables.columns import as_text
from core.tables.loading import RowChange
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


def load_evidence(table: RecordTable, load: Load, rows: list[Incoming]) -> None:
    """Rows are judged together with the evidence that stays, since a node's rows only mean something as a set."""
    writer, report = Writer(table, load.actor), load.report
    by_network: dict[int, list[Incoming]] = {}
    for row in rows:
        writer.resolve(row)
        if not row.problems:
            by_network.setdefault(row.values["network"].pk, []).append(row)
    if problems := [problem for row in rows for problem in row.problems]:
        raise Refused(problems)
    if load.replace and not rows:
        by_network[_named(table, load, writer).pk] = []
    writes: list[tuple[Network, Entry, bool]] = []
    owners = set()
    for pk, group in sorted(by_network.items()):
        if group and not group[0].values["network"].changeable_by(load.actor):
            cause = "is not yours to change. Try evidence on its page, or make a copy there"
            problems.append(Problem(group[0].number, "network", str(group[0].values["network"]), cause))
            continue
        network = lock_record(model=Network, actor=load.actor, pk=pk)
        owners.add(network.operator_id)
        try:
            writes += [(network, *each) for each in _plan(load, network, group)]
        except Refused as refused:
            problems += refused.problems
    if problems:
        raise Refused(problems)
    report.unchanged = len(rows) - report.created - report.changed
    source = load.keep(owners=owners) if writes else None
    for network, entry, retired in writes:
        services.put_finding(network, entry, retired=retired, source=source)


def _named(table: RecordTable, load: Load, writer: Writer) -> Any:
    """The network whose evidence a file without rows withdraws."""
    row = Incoming(None, {table.column(name).name: text for name, text in load.constants.items()})
    if "network" not in row.values:
        raise InputError("The file has no rows. To withdraw all evidence on a network, add --set network=NAME.")
    writer.resolve(row)
    if row.problems:
        raise Refused(row.problems)
    return row.values["network"]


def _entries(
    graph: networks.Network, rows: list[Incoming], known: Any
) -> dict[tuple[str, str], tuple[Entry, Incoming]]:
    found: dict[tuple[str, str], tuple[Entry, Incoming]] = {}
    problems = []
    for row in rows:
        entry = Entry(row.values["node"], row.values["state"], row.values.get("weight"), row.values["kind"])
        try:
            # Evidence on a node that is gone can still be retired.
            entry = entry if row.values.get("retired") and entry[:2] in known else evidence.checked(graph, entry)
            if entry[:2] in found:
                raise Fault("state", f"repeats row {found[entry[:2]][1].number}")
            found[entry[:2]] = entry, row
        except Fault as fault:
            problems.append(Problem(row.number, fault.column, as_text(row.values.get(fault.column)), str(fault)))
    if problems:
        raise Refused(problems)
    return found


def _plan(load: Load, network: Network, rows: list[Incoming]) -> Iterator[tuple[Entry, bool]]:
    """The entries to write, each with whether it is retired."""
    graph, report = selectors.current_graph(network), load.report
    stored: dict[tuple[str, str], Finding] = {(each.node, each.state): each for each in network.findings.all()}
    given = _entries(graph, rows, stored)
    others = [entry for entry in selectors.entries(network) if entry[:2] not in given]
    _check_together(graph, given, [] if load.replace else others)
    for entry in others if load.replace else ():
        report.removed += 1
        report.changes.append(RowChange(f"{network} / {entry.node} / {entry.state}", "retired", "no", "yes"))
        yield entry, True
    if others and not load.replace:
        report.notes.append(f"Earlier evidence on {', '.join(sorted({each.node for each in others}))} still stands.")
    for key, (entry, row) in given.items():
        retired = bool(row.values.get("retired"))
        values = {"weight": entry.weight, "kind": entry.kind, "retired": retired}
        changed = [
            RowChange(" / ".join((network.name, *key)), name, as_text(getattr(stored[key], name)), as_text(value))
            for name, value in values.items()
            if key in stored and getattr(stored[key], name) != value
        ]
        report.changes += changed
        report.changed += bool(changed)
        report.created += key not in stored
        if changed or key not in stored:
            yield entry, retired


def _check_together(
    graph: networks.Network, given: dict[tuple[str, str], tuple[Entry, Incoming]], kept: list[Entry]
) -> None:
    standing = [entry for entry, row in given.values() if not row.values.get("retired")] + kept
    last_row = {entry.node: row.number for entry, row in given.values()}
    advice = " That counts evidence stored earlier: retire it, or load with --replace."
    problems = [
        Problem(last_row.get(node), "node", node, f"{fault}{advice * any(each.node == node for each in kept)}")
        for node, fault in evidence.faults(graph, standing)
    ]
    if problems:
        raise Refused(problems)
    try:
        if standing:
            evidence.solve(graph, standing)
    except InputError as error:
        raise InputError(f"Nothing was stored for {graph.name}. {error}{advice * bool(kept)}") from error
