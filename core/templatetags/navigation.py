"""`{% load navigation %}{% site_header request as header %}`."""

from django import template

from core.views.navigation import header

register = template.Library()
register.simple_tag(header, name="site_header")
