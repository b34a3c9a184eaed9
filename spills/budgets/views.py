"""A budget set's panel, and withdrawing the set."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from core import audit
from core.errors import InputError
from core.pages import Panel, panel
from core.pages.forms import RetireForm
from core.tables import ModelTable, services
from core.views.lookup import Request, changeable_record, visible_table
from spills.budgets.models import BudgetSet


@panel(BudgetSet, order=10)
def use(request: Request, record: BudgetSet) -> Panel:
    return Panel("Use", "spills/_set.html", {"set": record, "can_change": BudgetSet.writable_by(request.user)})


def withdraw(request: Request, pk: int) -> HttpResponse:
    table = visible_table(request, "budget-sets", ModelTable)
    record = changeable_record(request, table, pk)
    if record.retired:
        messages.info(request, f"This set is {record.state} already.")
        return redirect("core:detail", table.name, pk)
    if record.origin == BudgetSet.Origin.SIMULATION:
        messages.info(request, "Simulated budgets follow their study. Retire the study to take them out.")
        return redirect("core:detail", table.name, pk)
    form = RetireForm(request.POST if request.method == "POST" else None, initial={"version": audit.version(record)})
    if form.is_valid():
        try:
            services.set_retired(record=record, actor=request.user, retired=True, **form.cleaned_data)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"{record} are withdrawn.")
            return redirect("core:detail", table.name, pk)
    context = {"title": f"Withdraw: {record}", "table": table, "record": record, "form": form}
    return render(request, "spills/withdraw.html", context)
