"""Shipping is shown by panels on the generic pages, and has no page of its own."""

from django.urls import URLPattern

app_name = "shipping"
urlpatterns: list[URLPattern] = []
