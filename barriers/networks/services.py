"""Changing networks and their evidence. All of it happens under the network's row lock."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace

from django.db import IntegrityError

from barriers.networks import evidence, selectors
from barriers.networks.evidence import Entry
from barriers.networks.models import MAX_NAME_CHARACTERS, Finding, Network, NetworkVersion
from core import audit
from core.access import Actor
from core.accounts.selectors import operator_of
from core.errors import ConflictError, InputError
from core.models import Organisation, SourceFile
from core.tables.services import lock_record
from riskcalc import networks


def checksum(definition: networks.Network) -> str:
    """Of the content: a network's name is its record's."""
    return hashlib.sha256(json.dumps(replace(definition, name="").to_dict(), sort_keys=True).encode()).hexdigest()


def create_network(
    *,
    name: str,
    operator: Organisation | None,
    definition: networks.Network,
    actor: Actor,
    reason: str = "",
    description: str = "",
    source: SourceFile | None = None,
) -> Network:
    """A network with its first version. Without an operator it is shared reference data."""
    name = " ".join(name.split())
    if not name or len(name) > MAX_NAME_CHARACTERS or not name.isprintable():
        raise InputError(f"A network needs a name of up to {MAX_NAME_CHARACTERS} printable characters.")
    with audit.recording(actor, reason):
        try:
            network: Network = Network.objects.create(name=name, operator=operator, description=description)
        except IntegrityError as error:
            raise InputError(f'The name "{name}" is taken by another network.') from error
        if not network.changeable_by(actor):
            raise InputError("Nothing was stored: you may only create networks for your own organisation.")
        save_version(network=network, definition=definition, actor=actor, reason=reason, source=source)
    return network


def copy_network(*, network: Network, name: str, actor: Actor) -> Network:
    """The current version as a new network of the actor's operator, without evidence."""
    return create_network(
        name=name,
        # An administrator has no organisation, and their copy must not make an operator's network public.
        operator=operator_of(actor) or network.operator,
        definition=selectors.current_graph(network),
        actor=actor,
        reason=f"Copied from {network.current}.",
        description=network.description,
    )


def _locked(network: Network, actor: Actor, based_on: int | None) -> Network:
    locked: Network = lock_record(model=Network, actor=actor, pk=network.pk)
    latest = locked.current
    if based_on is not None and latest and latest.number != based_on:
        raise ConflictError(
            f"{latest.author} saved version {latest.number} of {locked} at {latest.saved_at:%Y-%m-%d %H:%M:%S} UTC, "
            "after you opened it. Nothing of yours was stored."
        )
    return locked


def save_version(
    *,
    network: Network,
    definition: networks.Network,
    actor: Actor,
    reason: str = "",
    based_on: int | None = None,
    source: SourceFile | None = None,
    renamed: Mapping[tuple[str, str], tuple[str, str]] | None = None,
) -> NetworkVersion:
    """Make the definition current, as a new version unless it is current already.

    ``based_on`` is the number of the version that the user saw (0 for none); a later one raises ``ConflictError``.
    Evidence follows ``renamed``, which leads from the old (node, state) to the new.
    """
    sha256 = checksum(definition)
    with audit.recording(actor, reason):
        locked = _locked(network, actor, based_on)
        version = locked.current
        if version is None or version.sha256 != sha256:
            version = NetworkVersion.objects.create(
                network=locked,
                number=version.number + 1 if version else 1,
                definition=replace(definition, name="").to_dict(),
                sha256=sha256,
                nodes=len(definition.nodes),
                arcs=sum(len(node.parents) for node in definition.nodes),
                author=actor.username,
                reason=reason.strip(),
                source=source,
            )
            locked.current, locked.source = version, source
            locked.save(update_fields=["current", "source"])
            if renamed:
                standing = selectors.entries(locked)
                moved = [Entry(*renamed.get(each[:2], each[:2]), each.weight, each.kind) for each in standing]
                _set_findings(locked, moved)
    network.current = version
    return version


def restore_version(*, version: NetworkVersion, actor: Actor, reason: str, based_on: int | None) -> NetworkVersion:
    """History stays as it is: the old content becomes the newest version."""
    reason = f"Restored version {version.number}. {reason}"
    definition = selectors.graph(version)
    return save_version(network=version.network, definition=definition, actor=actor, reason=reason, based_on=based_on)


def evidence_token(network: Network) -> str:
    """Changes whenever the version or the standing evidence does."""
    return hashlib.sha256(repr((network.current_id, selectors.entries(network))).encode()).hexdigest()


def replace_evidence(
    *, network: Network, entries: Sequence[Entry], actor: Actor, reason: str, token: str | None = None
) -> None:
    """Make this all the evidence on the network. ``token`` is ``evidence_token`` as the user read it."""
    with audit.recording(actor, reason):
        locked = _locked(network, actor, None)
        if token is not None and token != evidence_token(locked):
            raise ConflictError(
                "The network or its evidence changed after you opened this page. Nothing of yours was stored: "
                "saving again replaces what is stored now."
            )
        graph = selectors.current_graph(locked)
        if entries:
            evidence.solve(graph, entries)
        _set_findings(locked, [evidence.checked(graph, entry) for entry in entries])


def _set_findings(network: Network, entries: Sequence[Entry]) -> None:
    standing = set(selectors.entries(network))
    for node, state in {each[:2] for each in standing} - {each[:2] for each in entries}:
        network.findings.filter(node=node, state=state).update(retired=True)
    for entry in entries:
        if entry not in standing:
            put_finding(network, entry)


def put_finding(network: Network, entry: Entry, *, retired: bool = False, source: SourceFile | None = None) -> None:
    """For callers that hold the network's lock and have checked the evidence as a whole."""
    values = {"weight": entry.weight, "kind": entry.kind, "retired": retired, "source": source}
    Finding.objects.update_or_create(network=network, node=entry.node, state=entry.state, defaults=values)
