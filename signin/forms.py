from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import HttpResponse

from core.pages.forms import reason_field


class CodeForm(forms.Form):
    code = forms.CharField(
        max_length=30,
        help_text="Six digits from your authenticator app, or one of your recovery codes.",
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}),
    )


class FirstCodeForm(forms.Form):
    code = forms.CharField(
        max_length=30,
        help_text="The six digits that the app now shows.",
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )


class ResetForm(forms.Form):
    name = forms.CharField(
        label="User name or e-mail address",
        max_length=254,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none", "autofocus": True}),
    )


class ReasonForm(forms.Form):
    reason = reason_field(required=False)


def with_wait(response: HttpResponse, form: forms.BaseForm) -> HttpResponse:
    """Tell programs too, if the form was refused by the throttle."""
    for error in form.errors.as_data().get(NON_FIELD_ERRORS, ()):
        if error.code == "throttled":
            params: Any = error.params
            response.status_code, response["Retry-After"] = 429, str(params["wait_s"])
    return response
