"""Reading a command line as a hurried user types it, and refusing it with one message that says what to do."""

import shlex
from argparse import PARSER, SUPPRESS, Action, ArgumentError, RawDescriptionHelpFormatter
from collections.abc import Sequence
from textwrap import fill
from typing import Any, NoReturn

from django.core.management import CommandParser

from core.text import fold, printable, suggestion


class Formatter(RawDescriptionHelpFormatter):
    def _fill_text(self, text: str, width: int, indent: str) -> str:
        """Examples keep their lines, so that they can be copied."""
        return super()._fill_text(text, width, indent) if text.startswith("examples:") else fill(text, width)


class Parser(CommandParser):
    examples: Sequence[str] = ()
    _typed: Sequence[str] = ()

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"formatter_class": Formatter, **options})

    @property
    def subcommands(self) -> dict[str, "Parser"]:
        return next((dict(each.choices or {}) for each in self._actions if each.nargs == PARSER), {})

    def show_examples(self, examples: Sequence[str]) -> None:
        """A subcommand shows those that use it."""
        self.examples = examples
        if examples:
            self.epilog = "examples:\n" + "\n".join(f"  riskregister {each}" for each in examples)
        for name, parser in self.subcommands.items():
            parser.show_examples([each for each in examples if each.split()[1] == name])

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        self._typed = list(args or ())
        parsed, rest = super().parse_known_args(args, namespace)
        if rest:  # Refused here, where a subcommand's own options are known.
            advice = "Put a name with spaces in quotes, and repeat an option for each value."
            self.error(f"Unexpected: {shlex.join(rest)}. {advice}")
        return parsed, rest

    def error(self, message: str) -> NoReturn:
        # A mistyped option is the cause of whatever else then seems missing or left over.
        message = self._unknown_option() or message
        message = message.replace("the following arguments are required:", "Missing:").removeprefix("argument ")
        message = printable(message if message.endswith((".", "?")) else f"{message}.")
        if not self.called_from_command_line:
            super().error(message)
        example = f"For example: riskregister {self._nearest_example()}\n" if self.examples else ""
        self.exit(2, f"Error: {message}\n{example}`{self.prog} --help` lists the options.\n")

    def _nearest_example(self) -> str:
        return max(self.examples, key=lambda example: len(set(example.split()) & set(self._typed)))

    def _unknown_option(self) -> str:
        known = self._option_string_actions
        for word in [] if self.subcommands else self._typed:
            name = word.partition("=")[0]
            if name == "--":
                break
            is_option = name.startswith("-") and name.lstrip("-")[:1].isalpha() and " " not in name
            if is_option and not any(each.startswith(name) or each == name[:2] for each in known):
                shown = [option for option, action in known.items() if action.help != SUPPRESS]
                return f"There is no option {name}.{suggestion('--' + name.lstrip('-'), shown)}"
        return ""

    def _get_value(self, action: Action, arg_string: str) -> Any:
        """A choice may have any letter case, and _ for -."""
        if action.choices and action.nargs != PARSER:
            spelled = {_plain(str(each)): str(each) for each in action.choices}
            arg_string = spelled.get(_plain(arg_string), arg_string)
        try:
            return super()._get_value(action, arg_string)
        except ArgumentError:
            if action.type is int:
                raise ArgumentError(action, f'"{arg_string}" is not a whole number') from None
            raise

    def _check_value(self, action: Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            choices = [str(each) for each in action.choices]
            hint = suggestion(str(value), choices)
            raise ArgumentError(action, f'"{value}" is not a choice.{hint} Use one of: {", ".join(choices)}.')


def _plain(word: str) -> str:
    return fold(word).replace("_", "-")
