from typing import Any

from django import forms

from core.models import Organisation, User
from core.pages.forms import reason_field
from installations.models import Installation
from reports.submissions import services


def _note_field(help_text: str) -> forms.CharField:
    limit, widget = services.MAX_TEXT_CHARACTERS, forms.Textarea({"rows": 4})
    return forms.CharField(label="Note", required=False, max_length=limit, widget=widget, help_text=help_text)


class DraftForm(forms.Form):
    installation = forms.ModelChoiceField(Installation.objects.none())
    authority = forms.ModelChoiceField(Organisation.objects.none())
    year = forms.TypedChoiceField(coerce=int, help_text="The year whose incidents and changes are reported.")
    note = _note_field("The authority reads it.")

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        choices: dict[str, Any] = {
            "installation": Installation.objects.restrict(user, "change").active(),
            "authority": Organisation.objects.active().filter(kind=Organisation.Kind.AUTHORITY),
        }
        for name, records in choices.items():
            fields[name].queryset = records
            if records.count() == 1:
                fields[name].empty_label = None
        fields["year"].choices = [(year, year) for year in services.reporting_years()]


class RevisionForm(forms.Form):
    note = _note_field("Tell the authority how this revision answers its request.")


class StepForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    inputs_seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, needs_reason: bool, shared: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"] = reason_field(required=needs_reason)
        self.fields["reason"].help_text = "Kept in the audit trail."
        if shared:
            self.fields["reason"].help_text += " The authority reads it too."
