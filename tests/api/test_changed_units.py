from django.urls import reverse

from apps.analysis.editing.writing import written
from apps.analysis.worksheet.loading import parse_toml
from apps.experiments.services import adopt_version


def test_a_logger_sends_in_the_unit_that_it_saw_until_it_reads_the_sheet_again(lab, program_of):
    logger = program_of(lab.owner)

    def send(value):
        url = reverse("api-rows", args=[lab.sheet.pk, "people"])
        return logger.post(url, {"rows": [{"a": value}]}, "application/json").json()["warnings"]

    assert send(1.7) == []
    keys = parse_toml(source := lab.assignment.version.source)
    keys["tables"]["people"]["columns"]["a"]["unit"] = "cm"
    adopt_version(lab.assignment, written(source, keys), lab.instructor)
    assert "were stored in m" in send(1.8)[0]
    send("185 cm")
    logger.get(reverse("api-sheet", args=[lab.sheet.pk]))
    assert send(190) == []
    assert list(lab.sheet.cells.order_by("row").values_list("text", flat=True)) == ["1.7 m", "1.8 m", "185 cm", "190"]
