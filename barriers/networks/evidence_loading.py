"""Loading rows of evidence."""

from collections.abc import Iterator
from typing import Any

from barriers.networks import evidence, selectors, services
from barriers.networks.evidence import Entry, Fault
from barriers.networks.models import Finding, Network
from core.errors import InputError
from core.intake import Problem
from core.tables import Incoming, Load, RecordTable, Refused
from core.tables.columns import as_text
from core.tables.reporting import RowChange
from core.tables.services import lock_record
from core.tables.writing import Writer
from riskcalc import networks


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
    kept_nodes = {each.node for each in kept}
    problems = [
        Problem(last_row.get(node), "node", node, f"{fault}{advice if node in kept_nodes else ''}")
        for node, fault in evidence.faults(graph, standing)
    ]
    if problems:
        raise Refused(problems)
    try:
        if standing:
            evidence.solve(graph, standing)
    except InputError as error:
        raise InputError(f"Nothing was stored for {graph.name}. {error}{advice if kept else ''}") from error
