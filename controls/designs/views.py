from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from controls.designs import services
from controls.designs.comparison import Comparison
from core.errors import InputError
from core.pages import Panel, list_panel, panel
from core.tables import Query, Refused, Table
from core.views import panels
from core.views.lookup import Request
from core.views.posting import posted
from installations.models import Installation

MOST_INPUTS = 300


class CopyForm(forms.Form):
    name = forms.CharField(max_length=200, label="Name of the design option")
    reason = forms.CharField(max_length=500, required=False, help_text="Kept in the audit trail.")


def chosen(request: Request, side: str) -> Installation | None:
    """The installation that the address names, if any. One that the user may not see is not found."""
    if not (pk := request.GET.get(side, "")):
        return None
    if not (pk.isascii() and pk.isdigit() and len(pk) < 19):
        raise Http404
    found: Installation = get_object_or_404(Installation.objects.restrict(request.user).active(), pk=pk)
    return found


@panel(Installation, order=1)
def design_mark(request: Request, record: Installation) -> Panel | None:
    if not record.design_option_of:
        return None
    original = Installation.objects.restrict(request.user).active().filter(name__iexact=record.design_option_of).first()
    return Panel("Design option", "controls/designs/_mark.html", {"installation": record, "original": original})


@panel(Installation, order=79, tab="Controls")
def design_options(request: Request, record: Installation) -> Panel | None:
    if record.retired:
        return None
    family = record.design_option_of or record.name
    related = Q(design_option_of__iexact=family) | Q(name__iexact=family)
    context = {
        "installation": record,
        "others": Installation.objects.restrict(request.user).active().filter(related).exclude(pk=record.pk),
        "can_copy": Installation.writable_by(request.user),
    }
    return Panel("Design options", "controls/designs/_options.html", context)


@list_panel("design-comparison")
def comparison_page(request: Request, table: Table, query: Query) -> Panel:
    return Panel("Side by side", "controls/designs/_link.html")


@require_http_methods(["GET", "HEAD", "POST"])
def copy(request: Request, pk: int) -> HttpResponse:
    installation = get_object_or_404(Installation.objects.restrict(request.user).active(), pk=pk)
    if not Installation.writable_by(request.user):
        raise PermissionDenied
    form = CopyForm(posted(request))
    if form.is_valid():
        try:
            option = services.copy_installation(installation=installation, actor=request.user, **form.cleaned_data)
        except Refused as error:
            form.add_error(None, " ".join(f"The {each.column} {each.cause}." for each in error.problems))
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"{option} is a copy of {installation}. Now change what differs.")
            return redirect("core:detail", "installations", option.pk)
    context = {"title": f"Make a design option of {installation}", "form": form, "installation": installation}
    return render(request, "controls/designs/copy.html", context)


def _comparison(request: Request, first: Installation, second: Installation) -> Panel:
    comparison = Comparison(first, second, request.user)
    context = {"comparison": comparison, "notices": comparison.notices, "figures": comparison.figures}
    context |= {"charts": comparison.charts, "inputs": comparison.inputs[:MOST_INPUTS]}
    return Panel(f"{first} and {second}", "controls/designs/_comparison.html", context, statuses=comparison.statuses)


@require_safe
def compare(request: Request) -> HttpResponse:
    first, second = chosen(request, "first"), chosen(request, "second")
    builders: panels.Builders = {
        "comparison": lambda: _comparison(request, first, second) if first and second else None
    }
    if panels.is_poll(request):
        return panels.answer_poll(request, builders)
    context = {
        "title": "Compare two designs",
        "sides": [("first", first), ("second", second)],
        "choices": Installation.objects.restrict(request.user).active().only("name"),
        "panels": panels.draw(request, builders),
    }
    return render(request, "controls/designs/compare.html", context)
