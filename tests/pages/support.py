"""A small register with a row in every table, and a client that fills in forms as a browser does."""

import importlib
import json
import pkgutil
from html.parser import HTMLParser
from types import SimpleNamespace

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from core import calculations
from installations.models import Installation
from spills.oils.models import Oil
from spills.scenarios.models import Scenario
from tests.factories import load_text, make_organisation, make_user
from tests.pages import rows
from tests.support.sharing import filled_once

SECRET = "Zebra"  # In every text that belongs to the operator.
SCENARIO_HEADER = "installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year\n"
BUDGET_HEADER = "installation,scenario,start,response,surface_t,water_column_t,coastline_t,seafloor_t\n"
ACCIDENT_HEADER = "id,year,type,latitude,longitude,quality_flags\n"


@filled_once
def fill_register(*, every_app=True):
    """A new table needs a row here or in `rows`: the tests of every table's pages insist on one."""
    operator = make_organisation("Zebra Energy")
    editor = make_user("editor", operator, "zebra-editor")
    Oil.objects.create(name="Test crude", density_kg_m3=850)
    for table, text in {
        "installations": "name,operator,kind,latitude,longitude\nZebra Field,Zebra Energy,Zebra jacket,58.1,2.5\n",
        # 48 t/d for 12 h is 24 t, so 0.5 a year gives 12 t a year.
        "scenarios": SCENARIO_HEADER + "Zebra Field,Zebra1,Zebra leak,Test crude,topside,48,12,0.5\n",
        "oil-budgets": BUDGET_HEADER + "Zebra Field,Zebra1,2001-01-01,no,4,3,2,1\n",
    }.items():
        load_text(table, text, actor=editor, name=f"zebra-{table}.csv", reason="Zebra survey")
    load_text("accidents", ACCIDENT_HEADER + "A1,2015,grounding,55,13,\n", name="history.csv")
    installation, scenario = Installation.objects.get(), Scenario.objects.get()
    register = SimpleNamespace(operator=operator, editor=editor, installation=installation, scenario=scenario)
    for module in pkgutil.iter_modules(rows.__path__) if every_app else ():
        importlib.import_module(f"{rows.__name__}.{module.name}").fill(register)
    calculations.recompute()
    return register


def url(route, *args, **query):
    return reverse(f"core:{route}", args=args, query=query)


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def body(response):
    return b"".join(response.streaming_content).decode() if response.streaming else response.content.decode()


def csv_file(text, name="rows.csv"):
    return SimpleUploadedFile(name, text.encode() if isinstance(text, str) else text)


class Page(HTMLParser):
    """A response's elements, its visible text, and what a browser would send for its form."""

    def __init__(self, response):
        super().__init__()
        self.elements, self.form, self._texts, self._open, self._field = [], {}, [], "", ""
        self.feed(body(response))
        self.text = " ".join("".join(self._texts).split())

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.elements.append((tag, attrs))
        self._open, name = tag, attrs.get("name")
        self._texts.append(" " * (tag in ("td", "th", "dt", "dd", "li", "p", "div")))
        if tag == "input" and name not in (None, "csrfmiddlewaretoken") and attrs.get("type") != "file":
            if attrs.get("type") != "checkbox":
                self.form[name] = (attrs.get("value") or "").replace("\n", "")
            elif "checked" in attrs:
                self.form[name] = "on"
        elif tag in ("select", "textarea"):
            self._field, self.form[name] = name, ""
        elif tag == "option" and "selected" in attrs:
            self.form[self._field] = attrs["value"]

    def handle_endtag(self, tag):
        self._open = ""

    def handle_data(self, data):
        if self._open == "textarea":
            self.form[self._field] = data.removeprefix("\n").replace("\n", "\r\n")
        elif self._open != "script":
            self._texts.append(data)

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.elements if attribute in attrs]

    @property
    def confirmation(self):
        return {"confirm": next(attrs["value"] for _, attrs in self.elements if attrs.get("name") == "confirm")}

    @property
    def poll_headers(self):
        """Of the first live panel with figures."""
        live = (attrs for _, attrs in self.elements if "hx-headers" in attrs and "checklist" not in attrs["id"])
        return json.loads(next(live)["hx-headers"]) | {"HX-Request": "true"}


def submit(client, address, **changes):
    """Open a form, change some fields and send it."""
    return client.post(address, Page(client.get(address)).form | changes)
