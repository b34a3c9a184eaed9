"""Forms built from a table's declaration. They carry text: the parser that reads files gives it its meaning."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from core.access import Actor
from core.audit.context import MAX_REASON_CHARACTERS
from core.errors import InputError
from core.intake import Boolean, Choice, Column, Date, DateTime, ReadOptions
from core.tables import RecordTable, Reference, Refused, Table
from core.views.cells import heading

MAX_CHOICES = 500


def reason_field(*, required: bool = True) -> forms.CharField:
    return forms.CharField(
        label="Reason", required=required, max_length=MAX_REASON_CHARACTERS, help_text="Kept in the audit trail."
    )


class SuggestingInput(forms.TextInput):
    """Offers names, and takes any other."""

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__({"autocomplete": "off"})
        self.names = names

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        field = super().render(name, value, {**(attrs or {}), "list": f"names_{name}"}, renderer)
        options = format_html_join("", '<option value="{}">', ((each,) for each in self.names))
        return format_html('{}<datalist id="names_{}">{}</datalist>', field, name, options)


def _select(labels: Mapping[str, str], current: str) -> forms.Select:
    # The current value is always on offer, or saving the form would replace it.
    return forms.Select(choices=list({"": "", current: current, **labels}.items()))


def _widget(column: Column, actor: Actor, current: str) -> forms.Widget:
    kind = column.kind
    if isinstance(column, Reference):
        choices = column.choices(actor)
        choices = choices.filter(retired=False) if hasattr(column.model, "retired") else choices
        found = choices.order_by(column.by).values_list(column.by, flat=True).distinct()[: MAX_CHOICES + 1]
        names = [str(name) for name in found]
        if len(names) > MAX_CHOICES or column.within or (column.create and column.model.writable_by(actor)):
            return SuggestingInput(names[:MAX_CHOICES])
        return _select({name: name for name in names}, current)
    if isinstance(kind, Choice | Boolean):
        values = kind.values if isinstance(kind, Choice) else ("yes", "no")
        return _select({value: value.replace("_", " ") for value in values}, current)
    if getattr(kind, "multiline", False) or "\n" in current or "\r" in current:  # An <input> drops line breaks.
        return forms.Textarea({"rows": 3})
    hints: dict[type, str] = {Date: "YYYY-MM-DD", DateTime: "YYYY-MM-DD hh:mm"}
    return forms.TextInput({"placeholder": hints.get(type(kind), False), "autocomplete": "off"})


class RecordForm(forms.Form):
    """A field per input column. The form's own fields begin with "_", so that no column's name can clash.

    `texts` are the stored values if there is a `version`, else suggestions for a new record. `typed` goes on top.
    """

    def __init__(
        self,
        table: RecordTable,
        actor: Actor,
        data: QueryDict | None,
        *,
        texts: Mapping[str, str],
        version: int | None = None,
        typed: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(data, initial={**texts, **(typed or {}), "_version": version, "_opened": dict(texts)})
        self.table, editing = table, version is not None
        for column in table.input_columns:
            self.fields[column.name] = forms.CharField(
                label=heading(column),
                help_text=column.help,
                # A third party's record may lack a value that new ones need; that must not block another edit.
                required=column.required and (not editing or bool(texts[column.name])),
                strip=False,
                widget=_widget(column, actor, (data or self.initial).get(column.name) or ""),
            )
        self.fields["_reason"] = reason_field(required=editing and "_forecast" not in (data or ()))
        if editing:
            self.fields["_version"] = forms.IntegerField(widget=forms.HiddenInput)
            self.fields["_opened"] = forms.JSONField(widget=forms.HiddenInput)

    def clean__opened(self) -> dict[str, str]:
        opened = self.cleaned_data["_opened"]
        if not isinstance(opened, dict) or not all(isinstance(text, str) for text in opened.values()):
            raise forms.ValidationError("The form is damaged. Open it again.")
        return opened

    def typed(self) -> dict[str, str]:
        return {each.name: self.cleaned_data[each.name] for each in self.table.input_columns if each.name in self.data}

    def changed(self) -> dict[str, str]:
        """Only what this user changed, so that no other value is parsed again or put back."""
        opened = self.cleaned_data["_opened"]
        return {
            name: text for name, text in self.typed().items() if text.splitlines() != opened.get(name, "").splitlines()
        }

    def show(self, error: InputError) -> None:
        """Put each problem beside its field."""
        if not isinstance(error, Refused):
            self.add_error(None, str(error))
            return
        for problem in error.problems:
            if problem.column in self.fields:
                self.add_error(problem.column, problem.cause[:1].upper() + problem.cause[1:])
            else:
                self.add_error(None, str(problem))


class RetireForm(forms.Form):
    reason = reason_field()
    version = forms.IntegerField(widget=forms.HiddenInput)


def _choice(label: str, choices: Mapping[str, str]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", "Detect"), *choices.items()])


class UploadForm(forms.Form):
    """The options of `riskregister load`."""

    file = forms.FileField(required=False, help_text="CSV, TSV, XLSX, XLS, ODS, JSON, GeoJSON or a zipped shapefile.")
    held = forms.CharField(required=False, widget=forms.HiddenInput)
    replace = forms.BooleanField(required=False)
    reason = reason_field(required=False)
    sheet = forms.CharField(required=False, max_length=200, widget=forms.TextInput({"placeholder": "Detect"}))
    encoding = forms.CharField(
        required=False, max_length=40, widget=forms.TextInput({"placeholder": "Detect, or such as cp1252"})
    )
    separator = _choice("Separator", {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar"})
    decimal = _choice("Decimal mark", {".": "Point (1.5)", ",": "Comma (1,5)"})
    date_order = _choice("Date order", {"dmy": "Day first (31/12/2020)", "mdy": "Month first (12/31/2020)"})

    READING = ("sheet", "encoding", "separator", "decimal", "date_order")

    def __init__(self, table: Table, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.table = table
        for name in self.READING:  # A message about a file names the option as the command line spells it.
            self.fields[name].help_text = f"--{name.replace('_', '-')}"
        if table.file_help:
            self.fields["file"].help_text = table.file_help
        if table.replaces:
            self.fields["replace"].help_text = f"Drops {table.replaces}."
        else:
            del self.fields["replace"]
        for column in table.input_columns:
            self.fields[f"set_{column.name}"] = forms.CharField(label=heading(column), required=False, max_length=2000)
        for column in table.file_options:
            self.fields[f"set_{column.name}"] = forms.CharField(
                label=heading(column), help_text=column.help, required=False, max_length=200
            )

    def main_fields(self) -> list[forms.BoundField]:
        settings = self.constant_fields() if self.table.file_help else []
        return [self["file"], *settings, *(self[name] for name in ("held", "replace", "reason") if name in self.fields)]

    def reading_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in (*self.READING, *(f"set_{each.name}" for each in self.table.file_options))]

    def constant_fields(self) -> list[forms.BoundField]:
        return [self[f"set_{column.name}"] for column in self.table.input_columns]

    def has_options(self) -> bool:
        return any(field.value() for field in self.reading_fields() + self.constant_fields())

    def arguments(self) -> dict[str, Any]:
        """For `core.tables.load`."""
        given = {name: value for name, value in self.cleaned_data.items() if value}
        return {
            "options": ReadOptions(**{name: given.get(name) for name in self.READING}),
            "constants": {name.removeprefix("set_"): text for name, text in given.items() if name.startswith("set_")},
            "replace": given.get("replace", False),
            "reason": given.get("reason", ""),
        }
