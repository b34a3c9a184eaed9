"""Generated from the commands themselves: a new command or example is tested by being there."""

import re
import shlex
from itertools import takewhile
from pathlib import Path

import pytest
from django.core import management
from django.core.management import CommandError

from core import tables
from core.errors import InputError
from riskregister import commands

ROOT = Path(__file__).parents[2]
NAMES = commands._own_commands()


def parser_of(name):
    return management.load_command_class(management.get_commands()[name], name).create_parser("riskregister", name)


def parse(line):
    """As a shell would hand it over. The table and the columns that it names must exist."""
    words = shlex.split(line.replace("\\\n", " "), comments=True)
    name, *arguments = takewhile(lambda word: word not in ("|", ">", "<", "&&"), words)
    options = vars(parser_of(name).parse_args(arguments))
    if name in ("load", "export", "tables") and options["table"]:
        table = tables.table(options["table"])
        tables.Query.parse(table, options.get("where", ()))
        for column, _ in options.get("set", ()):
            assert column in [each.name for each in table.file_options] or table.column(column)
        assert table.loadable or name != "load"
    return name, options


@pytest.mark.parametrize("name", NAMES)
def test_each_command_and_subcommand_has_examples_that_parse(name):
    parser = parser_of(name)
    for each in (parser, *parser.subcommands.values()):
        text = each.format_help()
        shown = text.partition("\nexamples:\n  riskregister ")[2].split("\n  riskregister ")
        assert each.description and shown[0], f"{each.prog} needs a help and examples."
        assert {parse(example)[0] for example in shown} == {name}
        assert [action.dest for action in each._actions if not action.help and not action.choices] == []
    for action in parser._actions:
        if action.choices and not action.option_strings:  # Such as the steps of `submission`.
            assert {parse(example)[1][action.dest] for example in parser.examples} == set(action.choices)


def test_the_list_has_each_command_once_in_a_group():
    assert sorted(name for names in commands.GROUPS.values() for name in names) == NAMES
    assert sorted(re.findall(r"^  (\w+)", commands.overview(), re.MULTILINE)) == NAMES


def test_the_commands_in_the_readme_the_guides_and_the_methods_parse():
    pages = [ROOT / "README.md", *ROOT.glob("docs/guides/*.md"), *ROOT.glob("docs/methods/*.md")]
    lines = [
        line
        for page in pages
        for line in re.findall(r"^ *(?:\w+=\S+ )?riskregister ((?:.*\\\n)*.*)", page.read_text(), re.MULTILINE)
        if line.split()[0] in NAMES and "--help" not in line
    ]
    assert len(lines) > 30
    for line in lines:
        parse(line)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("export oils --wher name=x", None),
        ("export oils --format CSV", None),
        ("submission START_REVIEW 1", None),
        ("export oils --were name=x", 'There is no option --were. Did you mean "--where"?'),
        ("export oils -where name=x", 'Did you mean "--where"?'),
        ("export oils --format xslx", 'Did you mean "xlsx"?'),
        ("export oils --where name=a kind=b", "Unexpected: kind=b. Put a name with spaces in quotes"),
        ("export oils --where density_kg_m3", "Put a comparison in quotes"),
        ("export oils --where kind!=crude", "no comparison that is known"),
        ("export oils --where name<>x", "no comparison that is known"),
        ("drift --latt 5", 'Did you mean "--lat"?'),
        ("drift --lat -5", "Missing: --lon"),
        ("token craete editor", 'Did you mean "create"?'),
        ("token create editor --nmae x", 'Did you mean "--name"?'),
        ("report annual --year last -o x.pdf", '"last" is not a whole number'),
    ],
)
def test_careless_lines(line, said):
    if said is None:
        assert parse(line)
    else:
        with pytest.raises(CommandError, match=re.escape(said)):
            parse(line)


@pytest.mark.parametrize(
    ("word", "said"),
    [("Exprot", "`export`?"), ("import", "`load`?"), ("scenarios", "`riskregister export scenarios`"), ("-x", "after")],
)
def test_a_wrong_command_gets_advice(word, said):
    with pytest.raises(InputError, match=re.escape(said)):
        commands._load(word)


def test_a_mistyped_file_gets_its_neighbour(tmp_path):
    (tmp_path / "goliat.zip").touch()
    with pytest.raises(InputError, match=r'no such file or directory\. Did you mean "goliat\.zip"'):
        management.call_command("verify", str(tmp_path / "golait.zip"))
