"""What every page with a form does."""

from collections.abc import Iterator
from contextlib import contextmanager

from django import forms
from django.http import HttpRequest, QueryDict

from core.errors import InputError


def posted(request: HttpRequest) -> QueryDict | None:
    """A form's data, or None while it is only being opened."""
    return request.POST if request.method == "POST" else None


@contextmanager
def refusals_shown(form: forms.BaseForm) -> Iterator[None]:
    """Around a service and the answer to its success. If it refuses, the form gets the cause and the view goes on."""
    try:
        yield
    except InputError as error:
        form.add_error(None, str(error))
    except forms.ValidationError as error:
        form.add_error(None, error)
