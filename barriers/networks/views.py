"""A network's page, its versions and downloads, and trying evidence."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.safestring import SafeString
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from barriers.networks import changes, evidence, selectors, services
from barriers.networks.calculations import _NETWORK_MARGINALS
from barriers.networks.diagram import network_diagram
from barriers.networks.editor import node_url
from barriers.networks.evidence import Entry
from barriers.networks.forms import CopyForm, RestoreForm
from barriers.networks.models import Finding, Network
from barriers.networks.trial import TrialForm
from core import calculations
from core.errors import ConflictError, InputError
from core.pages import Panel, panel
from core.views.lookup import Request
from core.views.posting import posted
from riskcalc import networks

MAX_DRAWN_NODES, MAX_DRAWN_ARCS = 150, 400
VERSIONS_PER_PAGE = 50


def _visible(request: Request, pk: int) -> Network:
    network: Network = get_object_or_404(Network.objects.restrict(request.user), pk=pk)
    return network


def _drawn(
    graph: networks.Network, marginals: Any, entries: Sequence[Entry], links: Mapping[str, str] | None = None
) -> SafeString | None:
    if len(graph.nodes) > MAX_DRAWN_NODES or sum(len(node.parents) for node in graph.nodes) > MAX_DRAWN_ARCS:
        return None
    marks = {entry.node: f"{entry.kind} evidence" for entry in entries}
    return network_diagram(graph, marginals, marks, links=links, with_names=True).svg()


def _common(request: Request, network: Network) -> dict[str, Any]:
    return {"network": network, "can_change": network.changeable_by(request.user), "formats": list(networks.FORMATS)}


@panel(Network, order=10)
def network_marginals(request: Request, record: Network) -> Panel:
    context = _common(request, record) | {"can_copy": Network.writable_by(request.user)}
    status = calculations.status(_NETWORK_MARGINALS, record)
    network = status.subject if status else record  # As of the same moment as the status.
    if network.current:
        graph, result = selectors.current_graph(network), status.result if status else None
        marginals = {node["name"]: node["probabilities"] for node in result.output["nodes"]} if result else None
        links = {name: node_url(network, "table", name) for name in graph.order} if context["can_change"] else None
        context |= {
            "status": status,
            "diagram": _drawn(graph, marginals, selectors.entries(network), links),
            "findings": Finding.objects.filter(network=network, retired=False).order_by("node", "state"),
        }
    return Panel("Marginals", "barriers/_network.html", context, [status] if status else ())


@panel(Network, order=20, tab="Nodes")
def network_nodes(request: Request, record: Network) -> Panel:
    nodes = selectors.current_graph(record).nodes if record.current else ()
    return Panel("Nodes", "barriers/_network_nodes.html", _common(request, record) | {"nodes": nodes})


@panel(Network, order=30, tab="Versions")
def network_versions(request: Request, record: Network) -> Panel:
    versions = Paginator(record.versions.defer("definition").order_by("-number"), VERSIONS_PER_PAGE)
    context = _common(request, record) | {"page": versions.get_page(request.GET.get("page"))}
    return Panel("Versions", "barriers/_network_versions.html", context)


def version(request: Request, pk: int, number: int) -> HttpResponse:
    network = _visible(request, pk)
    shown = get_object_or_404(network.versions, number=number)
    context, latest, status = _common(request, network), selectors.version_of(network).number, 200
    if request.method == "POST" and not context["can_change"]:
        raise PermissionDenied
    form = RestoreForm(posted(request), initial={"based_on": latest})
    if form.is_valid():
        try:
            saved = services.restore_version(version=shown, actor=request.user, **form.cleaned_data)
        except ConflictError as error:
            form, status = RestoreForm(form.cleaned_data | {"based_on": latest}), 409
            form.add_error(None, str(error))
        else:
            messages.success(request, f"Version {saved.number} is current, with the content of version {number}.")
            return redirect("core:detail", "networks", pk)
    against = request.GET.get("against", "")
    compared = int(against) if against.isdecimal() and len(against) < 9 else number - 1
    other, graph = network.versions.filter(number=compared).first(), selectors.graph(shown)
    context |= {
        "title": str(shown),
        "version": shown,
        "other": other,
        "numbers": range(latest, 0, -1),
        "changes": list(changes.between(selectors.graph(other) if other else None, graph)),
        "diagram": _drawn(graph, None, ()),
        "form": form,
    }
    return render(request, "barriers/network_version.html", context, status=status)


@require_safe
def download(request: Request, pk: int, number: int, format_: str) -> HttpResponse:
    network = _visible(request, pk)
    if format_ not in networks.FORMATS:
        raise Http404
    try:
        data = selectors.export_file(get_object_or_404(network.versions, number=number), format_)
    except InputError as error:
        messages.error(request, str(error))
        return redirect("core:detail", "networks", pk)
    disposition = content_disposition_header(True, f"{slugify(network.name) or 'network'}-v{number}.{format_}")
    return HttpResponse(data, "application/octet-stream", headers={"Content-Disposition": disposition})


@require_safe
def node_table(request: Request, pk: int) -> HttpResponse:
    """A node's table, for those who only read."""
    network = _visible(request, pk)
    try:
        graph = selectors.current_graph(network)
        node = graph.node(request.GET.get("node", ""))
    except (InputError, networks.NetworkError):
        raise Http404 from None
    stored = changes.rows_of(node)
    page = Paginator(range(len(stored)), 200).get_page(request.GET.get("page"))
    rows = [(changes.row_states(graph, node, row), stored[row].tolist()) for row in page]
    context = {"title": f"Table of {node.name}", "network": network, "node": node, "page": page, "rows": rows}
    return render(request, "barriers/network_table.html", context)


def try_evidence(request: Request, pk: int) -> HttpResponse:
    network = _visible(request, pk)
    context, status = _common(request, network), 200
    saving, data = "save" in request.POST, request.POST.copy() if request.method == "POST" else None
    if saving and not context["can_change"]:
        raise PermissionDenied
    entries, token = selectors.entries(network), services.evidence_token(network)
    try:
        graph = selectors.current_graph(network)
        form = TrialForm(data, graph, entries, token)
    except InputError as error:
        messages.error(request, str(error))
        return redirect("core:detail", "networks", pk)
    try:
        if data is None or form.is_valid():
            entries = entries if data is None else form.entries
            if saving:
                given = {name: form.cleaned_data[name] for name in ("reason", "token")}
                services.replace_evidence(network=network, entries=entries, actor=request.user, **given)
                messages.success(request, "Saved the evidence.")
                return redirect("core:detail", "networks", pk)
            marginals = evidence.solve(graph, entries)
            context["diagram"] = _drawn(graph, marginals, entries)
            context["solved"] = [(node, zip(node.states, marginals[node.name], strict=True)) for node in graph.nodes]
    except InputError as error:
        context["problem"] = str(error)
        if data is not None and isinstance(error, ConflictError):
            data["token"], status = token, 409
    return render(
        request, "barriers/network_try.html", context | {"title": "Try evidence", "form": form}, status=status
    )


def copy(request: Request, pk: int) -> HttpResponse:
    network, user = _visible(request, pk), request.user
    if not Network.writable_by(user):
        raise PermissionDenied
    form = CopyForm(posted(request))
    if form.is_valid():
        try:
            made = services.copy_network(network=network, name=form.cleaned_data["name"], actor=user)
        except InputError as error:
            form.add_error("name", str(error))
        else:
            messages.success(request, f"Created {made}, without evidence.")
            return redirect("core:detail", "networks", made.pk)
    return render(request, "barriers/network_edit.html", {"title": f"Copy {network}", "network": network, "form": form})
