"""The types of what a result holds."""

import json
from functools import cached_property
from typing import Any, Generic

from typing_extensions import TypeVar

Inputs = TypeVar("Inputs", default=Any)
Output = TypeVar("Output", default=Any)


class Contents(Generic[Inputs, Output]):
    """Gives ``Result`` its type parameters, since Django's migrations cannot build a model on ``Generic`` itself.

    Both values come back from JSON. A ``tuple`` in their types is a row of fixed length, and is a list by then: index
    or unpack it, but do not hash it or compare it with a tuple.
    """

    inputs_json: Any
    output_json: Any

    @cached_property
    def inputs(self) -> Inputs:
        parsed: Inputs = json.loads(self.inputs_json)
        return parsed

    @cached_property
    def output(self) -> Output:
        parsed: Output = json.loads(self.output_json)
        return parsed
