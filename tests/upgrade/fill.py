"""Gives every table a row, through the services of whichever release runs this file. See `record`."""

from allauth.account.models import EmailAddress, EmailConfirmation
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from django.contrib.auth.models import Group, Permission
from django.contrib.sessions.backends.db import SessionStore
from django.core.cache import cache
from django.core.files.base import ContentFile
from django.utils import timezone

from api.services import create_token
from core import calculations
from core.calculations import dispatch, parts
from core.db import fetch
from core.models import BackgroundJob, Job, Organisation
from installations.models import Installation
from reports.review import services as review
from reports.schedules import services as schedules
from reports.schedules.models import ScheduledReport
from reports.submissions import services as submissions
from riskregister.models import Pulse
from signin import throttle
from signin.models import Identity, SecondFactor
from tests.factories import load_text, make_user
from tests.pages.support import fill_register

AWKWARD = 'Tab\there, line\nbreak, back\\slash, \\N, \\., "quotes", Ærø, 海 and 🛢'
SIMULATED = {
    "installations": "name,operator,kind,latitude,longitude,water_depth_m\nØrn,Zebra Energy,FPSO,57.5,1.5,80\n",
    "scenarios": "installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year,tier\n"
    "Ørn,L1,leaks,Statfjord C,topside,100,2,1.2345678901234567e-5,1\n",
    "response-plans": "installation,name,in_force\nØrn,Today,yes\nØrn,Sooner,no\n",
    "response-resources": "installation,plan,tier,name,kind,arrival_h\n"
    "Ørn,Today,1,Skimmer,mechanical,6\nØrn,Sooner,1,Skimmer,mechanical,1\n",
    "studies": "installation,wind,current,period_start,period_end,starts,particles,step_minutes,domain_km\n"
    "Ørn,Zebra generated,Zebra generated,2001-01-01,2001-12-31,2,20,60,100\n",
    "control-options": "installation,name,annual_cost_usd,response_plan\nØrn,Respond sooner,1000,Sooner\n",
    "coastal-studies": "name,oil,mode,hours,rate_per_km2_year,domain_km,wind,period_start,period_end\n"
    "Derived winds,Statfjord C,ellipse,1,1e-5,10,Zebra breeze,2001-01-01,2001-01-31\n",
    "accident-sites": "study,name,latitude,longitude,area_km2\nDerived winds,Crossing,30,-40,10\n",
    "coastal-sizes": "study,name,mass_t,probability\nDerived winds,Small,7,1\n",
}


def fill():
    register = fill_register()
    for table, text in SIMULATED.items():
        load_text(table, text, actor=register.editor, name=f"{table}.csv", reason=AWKWARD)
    assert not calculations.recompute()
    _submit_and_review(register)
    schedules.run(ScheduledReport.objects.get().pk)
    assert ScheduledReport.objects.get().pdf_sha256, ScheduledReport.objects.get().cause
    Group.objects.create(name="Unused").permissions.add(Permission.objects.earliest("pk"))
    SessionStore().create()
    _sign_in_every_way(make_user("viewer", register.operator, "zebra-viewer"))
    BackgroundJob.objects.create(user=register.editor, role="editor", kind="report", arguments_json="{}", state="done")
    Pulse.objects.create(task="dispatch", finished_at=timezone.now())
    Organisation.objects.create(name="Deleted again").delete()  # Its number must never be given out again.
    dispatch.dispatch()
    assert not calculations.recompute()
    _leave_work_half_done()
    tables = [table for (table,) in fetch("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")]
    empty = [table for table in tables if not fetch(f'SELECT 1 FROM "{table}" LIMIT 1')]
    assert not empty, f"Give these tables a row in {__file__}: {empty}"


def _submit_and_review(register):
    approver, reviewer = (
        make_user("approver", register.operator, "approver"),
        make_user("reviewer", username="reviewer"),
    )
    sent = submissions.create_draft(
        installation=Installation.objects.get(name="Ørn"),
        authority=reviewer.organisation,
        year=submissions.reporting_years()[0],
        actor=register.editor,
        note=AWKWARD,
    )
    sent = submissions.submit(submission=submissions.approve(submission=sent, actor=approver), actor=register.editor)
    sent = submissions.start_review(submission=sent, actor=reviewer)
    writing = review.Writing(AWKWARD, [ContentFile(bytes(range(256)), name="every byte.bin")])
    review.open_thread(submission=sent, actor=reviewer, writing=writing, severity="minor")


def _sign_in_every_way(user):
    create_token(user=user, actor=user, name="Notebook", scopes=["read"])
    SecondFactor.objects.create(user=user, enabled_at=timezone.now(), recovery_codes_made_at=timezone.now())
    RecoveryCodes.activate(user)
    Identity.objects.create(user=user, issuer="https://issuer.example", subject="1")
    throttle.attempt(throttle.PASSWORD, None, "nobody", lambda: False)
    cache.set("key", "value")
    fetch("INSERT INTO core_ratecounter VALUES ('key', now())")
    # The program leaves these tables of allauth empty.
    EmailConfirmation.create(EmailAddress.objects.create(user=user, email="viewer@zebra.example"))
    account = SocialAccount.objects.create(user=user, provider="unused", uid="1")
    SocialToken.objects.create(account=account, app=SocialApp.objects.create(provider="unused", name="Unused"))


def _leave_work_half_done():
    """A part that waits for a worker, as when the register is stopped during a study."""
    name = "drift-without-response"
    (status,) = calculations.statuses(name).values()
    job = Job.objects.get(calculation=name, subject_id=status.subject.pk)
    parts.plan(job, status.calculation, status.fingerprint, status.latest.inputs)
