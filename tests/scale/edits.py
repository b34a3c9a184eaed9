"""Random raw edits of any table, and the check that no confirmation outlives a change of its inputs."""

from django.db import DatabaseError, transaction

from core import audit, calculations
from core.audit.schema import audited_models
from core.calculations.confirmed import Confirmations
from core.calculations.owners import changes_between
from core.db import fetch
from core.models import ConfirmationCursor

_OTHER_VALUE = {
    "FloatField": 'coalesce("{0}" * 0.9, 0.5)',
    "BooleanField": 'NOT "{0}"',
    "CharField": "\"{0}\" || 'x'",
    "TextField": "\"{0}\" || ' '",
    "DateField": '"{0}" - 400',
    **dict.fromkeys(("IntegerField", "PositiveIntegerField", "PositiveSmallIntegerField"), 'coalesce("{0}", 0) + 1'),
}


def filled_models():
    return [model for model in audited_models() if model.objects.exists()]


def _statement(model, draw):
    table, pk = model._meta.db_table, draw.choice(list(model.objects.order_by("pk").values_list("pk", flat=True)))
    fields = [each for each in model._meta.concrete_fields if not each.primary_key and each.name != "source"]
    field, way = draw.choice(fields), draw.random()
    if field.related_model:
        value = draw.choice([*field.related_model.objects.order_by("pk").values_list("pk", flat=True), "NULL"])
    else:
        value = _OTHER_VALUE.get(field.get_internal_type(), "NULL").format(field.column)
    if way < 0.1:
        return f'DELETE FROM "{table}" WHERE id = {pk}'
    if way < 0.3:
        values = ", ".join(str(value) if each is field else f'"{each.column}"' for each in fields)
        names = ", ".join(f'"{each.column}"' for each in fields)
        return f'INSERT INTO "{table}" ({names}) SELECT {values} FROM "{table}" WHERE id = {pk}'
    return f'UPDATE "{table}" SET "{field.column}" = {value} WHERE id = {pk}'


def edit(model, draw):
    """The SQL of an edit that the database took and sealed, or None. Call it in a transaction."""
    start = audit.head().position
    for _ in range(20):
        sql = _statement(model, draw)
        try:
            with transaction.atomic():
                fetch(sql)
                fetch("SET CONSTRAINTS ALL IMMEDIATE")
        except DatabaseError:
            continue
        if audit.head().position > start:
            return sql
    return None


def held_and_wrong():
    """How many confirmations still hold, and those of them that the fingerprint contradicts."""
    cursor = ConfirmationCursor.objects.get()
    changes = changes_between(cursor.position, audit.head().position)
    count, wrong = 0, []
    with calculations.one_reading():
        for declared in calculations.calculations() if changes else ():
            held = {
                pk: result
                for pk, result in Confirmations(cursor, changes).results(declared.name, None).items()
                if result
            }
            judged = calculations.statuses(declared.name, held)
            count += len(held)
            for pk, result in held.items():
                if not (pk in judged and judged[pk].fresh and judged[pk].result.pk == result):
                    wrong.append((declared.name, pk))
    return count, wrong
