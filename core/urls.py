from django.urls import path

from core._background import views as jobs
from core.mail import views as mail
from core.views import editing, lists, navigation, panels, records, search, tracing, uploading, users

app_name = "core"
urlpatterns = [
    path("search/", search.results, name="search"),
    path("tables/", navigation.all_tables, name="tables"),
    path("tables/<slug:table>/", lists.table_list, name="list"),
    path("tables/<slug:table>/columns/", lists.reference, name="columns"),
    path("tables/<slug:table>/template/", lists.template, name="template"),
    path("tables/<slug:table>/export/", lists.export, name="export"),
    path("tables/<slug:table>/upload/", uploading.upload, name="upload"),
    path("tables/<slug:table>/new/", editing.create, name="create"),
    path("tables/<slug:table>/<int:pk>/", records.detail, name="detail"),
    path("tables/<slug:table>/<int:pk>/edit/", editing.edit, name="edit"),
    path("tables/<slug:table>/<int:pk>/retire/", editing.set_retired, {"retired": True}, name="retire"),
    path("tables/<slug:table>/<int:pk>/restore/", editing.set_retired, {"retired": False}, name="restore"),
    path("files/<int:pk>/", records.source_file, name="file"),
    path("calculations/<str:calculation>/<int:pk>/retry/", panels.retry, name="retry"),
    path("jobs/", jobs.job_list, name="jobs"),
    path("jobs/<int:pk>/", jobs.job_page, name="job"),
    path("jobs/<int:pk>/file/", jobs.job_file, name="job-file"),
    path("jobs/<int:pk>/cancel/", jobs.cancel, name="job-cancel"),
    path("jobs/<int:pk>/run/", jobs.run_without_worker, name="job-run"),
    path("messages/", mail.inbox, name="inbox"),
    path("messages/<int:pk>/files/<int:number>/", mail.attachment, name="attachment"),
    path("outbox/", mail.outbox, name="outbox"),
    path("outbox/<int:pk>/send/", mail.send_again, name="send_again"),
    path("results/<int:pk>/trace/", tracing.trace, name="trace"),
    path("users/", users.user_list, name="users"),
    path("users/new/", users.user_edit, name="user_create"),
    path("users/<int:pk>/", users.user_edit, name="user_edit"),
]
