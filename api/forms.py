from typing import Any

from django import forms

from api import selectors, services
from api.models import Scope
from core.models import User


class TokenForm(forms.Form):
    name = forms.CharField(max_length=services.MAX_NAME_CHARACTERS, help_text="What will use it.")
    days = forms.IntegerField(
        label="Lasts (days)", min_value=1, max_value=services.MAX_DAYS, initial=services.DEFAULT_DAYS
    )
    tables = forms.CharField(
        label="Only these tables",
        required=False,
        max_length=4000,
        help_text="Such as: scenarios, risk-indexes. Empty is all that you may see.",
    )
    scopes = forms.MultipleChoiceField(
        widget=forms.CheckboxSelectMultiple, initial=[Scope.READ], error_messages={"required": "Choose at least one."}
    )

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        fields["scopes"].choices = [(each.value, each.label) for each in selectors.useful_scopes(user)]

    def clean_tables(self) -> list[str]:
        names: list[str] = self.cleaned_data["tables"].replace(",", " ").split()
        return names
