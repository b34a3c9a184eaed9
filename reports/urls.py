from django.urls import include, path

from reports import views
from reports.annual import views as annual
from reports.overview import views as overview_views

app_name = "reports"
urlpatterns = [
    path("summary/<int:pk>/", views.summary, name="summary"),
    path("annual/<int:pk>/", annual.of_installation, name="annual"),
    path("annual/operator/<int:pk>/", annual.of_operator, name="operator-annual"),
    path("coastal/<int:pk>/", views.coastal, name="coastal"),
    path("comparison/", views.comparison, name="comparison"),
    path("sea-area/", views.sea_area, name="sea-area"),
    path("overview/", overview_views.years, name="overviews"),
    path("overview/<int:pk>/<int:year>.<slug:ending>", overview_views.download, name="overview"),
    path("", include("reports.review.urls")),
    path("", include("reports.schedules.urls")),
    path("", include("reports.submissions.urls")),
]
