"""Write out how release 0.2 read each stored worksheet, reading and pre-lab answer that is read otherwise today.

Versions are rewritten in place, since each still means what it meant. Submissions are not touched.
"""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from django.db import Error, migrations

from apps.analysis.editing.additions import merged
from apps.analysis.editing.keys import Keys
from apps.analysis.editing.upgrading import additions_written_out, contents, written_out
from apps.analysis.editing.writing import written
from apps.analysis.worksheet import compile_worksheet
from apps.analysis.worksheet.former_readings import former_answer, former_cells
from apps.analysis.worksheet.loading import parse_toml

logger = logging.getLogger(__name__)


@contextmanager
def unless_broken(row: Any) -> Iterator[None]:
    """Leave a row that cannot be read as it is, since one bad worksheet must not stop a site's upgrade."""
    try:
        yield
    except Error:
        raise
    except Exception as error:
        logger.warning("%s %s is left as it is: %r", row._meta.object_name, row.pk, error)


def rewritten(source: str, keys: Keys) -> str:
    text = written(source, keys)
    parse_toml(text)  # It may have outgrown the limit.
    return text


@lru_cache(maxsize=64)
def upgraded(source: str) -> tuple[str, list[dict[str, Any]]]:
    keys, steps = written_out(parse_toml(source))
    places = [
        {"place": step.problem.where, "source": written(source, step.before), "written": contents(keys, step.keys)}
        for step in steps
    ]
    return rewritten(source, keys) if steps else source, places


@lru_cache(maxsize=64)
def definitions_of(source: str, additions: str) -> dict[str, Any]:
    """Return what reads the numbers of each name that cells are stored under."""
    worksheet = compile_worksheet(merged(parse_toml(source), parse_toml(additions)) if additions else source)
    found = worksheet.quantities | worksheet.columns | {fit.key: fit.x for fit in worksheet.fits.values()}
    return {name: definition for name, definition in found.items() if not definition.is_text}


def changed_cells(definitions: dict[str, Any], cells: Sequence[Sequence[Any]]) -> Iterator[tuple[int, str]]:
    """Yield the index and the new text of each [name, row, part, text] that needs one."""
    entries = defaultdict(list)
    for index, (name, row, part, _text) in enumerate(cells):
        slot, _at, run = part.partition("@")
        kind = slot.partition("#")[0]
        if name in definitions and kind in ("value", "u", "answer"):
            # A row's repeated readings are read together, and apart from the other rows'.
            is_by_row = "." in name and definitions[name].spec.repeat
            entries[name, kind, run, row if is_by_row else None].append(index)
    for (name, kind, _run, _row), indices in entries.items():
        texts = [cells[index][3] for index in indices]
        # A comma is in doubt only in a reading. Elsewhere, a neighbour with a decimal comma leaves it alone.
        neighbours = [] if kind == "value" and not name.startswith("fits.") else ["0,5"]
        for index, old, new in zip(indices, texts, former_cells(definitions[name], texts + neighbours), strict=False):
            if new != old:
                yield index, new


def upgrade_versions(apps: Any) -> None:
    assignments, clarifications = (apps.get_model("experiments", n).objects for n in ("Assignment", "Clarification"))
    versions = apps.get_model("experiments", "Version").objects
    for pk in list(versions.order_by("pk").values_list("pk", flat=True)):
        with unless_broken(version := versions.get(pk=pk)):
            source, places = upgraded(version.source)
            if places:
                versions.filter(pk=pk).update(source=source)
                for assignment in assignments.filter(version=pk):
                    for place in places:
                        clarifications.create(assignment=assignment, **place)


def upgrade_additions(sheet: Any, source: str) -> None:
    with unless_broken(sheet):
        before = parse_toml(sheet.additions)
        if (after := additions_written_out(parse_toml(source), before)) != before:
            sheet.additions = rewritten(sheet.additions, after)
            sheet.save(update_fields=["additions"])


def upgrade_sheets(assignment: Any, frozen: Any) -> None:
    """Upgrade submitted sheets too, since they count in the class's result and may be reopened."""
    source, additions, is_frozen_changed = assignment.version.source, {}, False
    for sheet in assignment.sheets.order_by("pk"):
        if sheet.additions:
            upgrade_additions(sheet, source)
        additions[sheet.pk] = sheet.additions
    for sheet in assignment.sheets.order_by("pk"):
        with unless_broken(sheet):
            definitions = definitions_of(source, additions[sheet.readings_id or sheet.pk])
            cells = list(sheet.cells.filter(name__in=definitions).values_list("name", "row", "part", "text", "pk"))
            for index, text in changed_cells(definitions, [cell[:4] for cell in cells]):
                sheet.cells.filter(pk=cells[index][4]).update(text=text)
            kept = frozen.rows.get(str(sheet.pk), {}).get("cells", []) if frozen else []
            for index, text in list(changed_cells(definitions, kept)):
                kept[index][3], is_frozen_changed = text, True
    if is_frozen_changed:
        frozen.save(update_fields=["rows"])


def upgrade_prelabs(assignment: Any) -> None:
    """Upgrade the answers, since their points are worked out from the text whenever they are needed."""
    questions = None
    for response in assignment.prelab_responses.order_by("pk"):
        with unless_broken(response):
            if questions is None:
                questions = compile_worksheet(assignment.version.source).prelab
            answers = {
                key: former_answer(questions[key], text) if key in questions else text
                for key, text in response.answers.items()
            }
            if answers != response.answers:
                assignment.prelab_responses.filter(pk=response.pk).update(answers=answers)


def upgrade(apps: Any, _schema_editor: Any) -> None:
    upgrade_versions(apps)
    assignments = apps.get_model("experiments", "Assignment").objects
    for pk in list(assignments.order_by("pk").values_list("pk", flat=True)):
        frozen = apps.get_model("datasets", "FrozenClass").objects.filter(assignment=pk).first()
        assignment = assignments.select_related("version").get(pk=pk)
        upgrade_sheets(assignment, frozen)
        upgrade_prelabs(assignment)
    upgraded.cache_clear()
    definitions_of.cache_clear()


class Migration(migrations.Migration):
    dependencies = [
        ("datasets", "0007_set_aside_work"),
        ("experiments", "0003_clarification"),
        ("prelabs", "0001_initial"),
    ]
    operations = [migrations.RunPython(upgrade, migrations.RunPython.noop)]
