from django.urls import path

from installations import views
from installations.workbook import views as workbook

app_name = "installations"
urlpatterns = [
    path("coastline.json", views.coastline, name="coastline"),
    path("workbook/", workbook.upload, name="workbook"),
    path("workbook/template/", workbook.template, name="workbook-template"),
    path("<int:pk>/workbook/", workbook.export, name="workbook-export"),
]
