"""The form for trying evidence: a few rows, each a state, a kind and a weight."""

import json
from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from barriers.networks import evidence
from barriers.networks.evidence import Entry
from barriers.networks.models import Finding
from core.errors import InputError
from core.intake import Number, parse_value
from core.pages.forms import reason_field
from core.tables.columns import as_text
from riskcalc import networks

MAX_ROWS = 300  # Three fields each, and Django refuses a form of more than 1,000.
SPARE_ROWS = 3


def _key(node: str, state: str) -> str:
    return json.dumps([node, state])


class TrialForm(forms.Form):
    reason = reason_field(required=False)
    token = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: QueryDict | None, graph: networks.Network, standing: Sequence[Entry], token: str) -> None:
        if len(standing) > MAX_ROWS:
            raise InputError(f"This page holds {MAX_ROWS} rows of evidence, and the network has more. Load a file.")
        super().__init__(data, initial={"token": token})
        self.graph = graph
        self.entries: list[Entry] = []
        self.row_errors: dict[int, str] = {}
        used = len(standing)
        if data is not None:
            used = max((row + 1 for row in range(MAX_ROWS) if data.get(f"on_{row}")), default=0)
        self.count = min(used + SPARE_ROWS, MAX_ROWS)
        states = {_key(node.name, state): f"{node.name} = {state}" for node in graph.nodes for state in node.states}
        # Evidence on a node that is gone stays on offer, so that it is refused by name and not dropped unseen.
        choices = [("", "None"), *({_key(*each[:2]): " = ".join(each[:2]) for each in standing} | states).items()]
        for row in range(self.count):
            on = forms.Select({"aria-label": f"Node and state {row + 1}"})
            kind = forms.Select({"aria-label": f"Kind {row + 1}"})
            self.fields[f"on_{row}"] = forms.ChoiceField(choices=choices, required=False, widget=on)
            self.fields[f"kind_{row}"] = forms.ChoiceField(choices=Finding.Kind.choices, required=False, widget=kind)
            self.fields[f"weight_{row}"] = forms.CharField(
                required=False, widget=forms.TextInput({"aria-label": f"Weight {row + 1}", "autocomplete": "off"})
            )
        for row, entry in enumerate(standing):
            self.initial = dict(self.initial) | {
                f"on_{row}": _key(*entry[:2]),
                f"kind_{row}": entry.kind,
                f"weight_{row}": as_text(entry.weight),
            }

    def clean(self) -> None:
        last_row: dict[str, int] = {}
        for row in range(self.count):
            try:
                if entry := self._entry(row):
                    self.entries.append(entry)
                    last_row[entry.node] = row
            except InputError as error:
                self.row_errors[row] = str(error)
        if not self.row_errors:
            self.row_errors = {last_row[node]: str(fault) for node, fault in evidence.faults(self.graph, self.entries)}
        if self.row_errors:
            raise forms.ValidationError("Correct the marked rows.")

    def _entry(self, row: int) -> Entry | None:
        on, kind, text = (self.cleaned_data.get(f"{part}_{row}") for part in ("on", "kind", "weight"))
        if on is None or text is None or (on and not kind):
            raise InputError("Choose a state that the network has now, and a kind.")
        if not on:
            return None
        weight: Any = parse_value(Number(minimum=0), text)
        node, state = json.loads(on)
        if any(each[:2] == (node, state) for each in self.entries):
            raise InputError("An earlier row has this state.")
        return evidence.checked(self.graph, Entry(node, state, weight, str(kind)))

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"cells": [self[f"{part}_{row}"] for part in ("on", "kind", "weight")], "error": self.row_errors.get(row)}
            for row in range(self.count)
        ]
