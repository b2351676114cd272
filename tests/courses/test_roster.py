import io

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.analysis.problems import AnalysisError
from apps.courses import services
from apps.courses.roster import Listed, read_roster
from tests import factories

ROWS = [
    ["Nazwisko", "Imię", "Nr albumu", "E-mail", "Para", "Grupa"],
    ["Testowa", "Żaneta", "00123", "Z.T@Test.example ", "1", "wt"],
    ["Próbny", "Łukasz", "00124", "l.p@test.example", "1", "wt"],
]
EXPECTED = [
    Listed("z.t@test.example", "Żaneta Testowa", "00123", "1", "wt"),
    Listed("l.p@test.example", "Łukasz Próbny", "00124", "1", "wt"),
]


def as_text(separator, rows=ROWS):
    return "".join(separator.join(row) + "\r\n" for row in rows)


def as_workbook():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate([["Class list"], [], *ROWS]):
            sheet.write_row(number, 1, row)
    return output.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        as_text(",").encode(),
        as_text(";").encode("utf-8-sig"),
        as_text("\t").encode("utf-16"),
        ("Class list\n\n" + as_text(";")).encode(),
        as_workbook(),
    ],
    ids=["commas", "semicolons", "utf-16", "title", "xlsx"],
)
def test_a_list_reads_the_same_however_it_was_saved(content):
    assert read_roster(content) == (EXPECTED, [])


def test_rows_that_cannot_be_used_are_named():
    students, notes = read_roster(b"Name,Email\nA One,a@test.example\nB Two,none\nA Again,A@test.example\n")
    assert ([student.name for student in students], [note[:5] for note in notes]) == (["A One"], ["Row 3", "Row 4"])
    with pytest.raises(AnalysisError, match="email addresses"):
        read_roster(b"Name,ID\nA One,1\n")


def test_listed_students_land_in_their_team_whenever_they_join(lab, client_of):
    early, late = factories.member(lab.course), factories.user()
    content = as_text(
        ",",
        [
            ["Email", "ID", "Team"],
            [early.user.email, "7", "red"],
            [late.email, "8", "red"],
            [lab.owner.email, "9", "red"],
        ],
    )
    client, url = client_of(lab.instructor), reverse("roster", args=[lab.course.pk])
    signed = client.post(url, {"file": SimpleUploadedFile("list.csv", content.encode())}).context["signed"]
    assert not lab.course.expected.exists()
    client.post(url, {"signed": signed})
    joined = services.enrol(late, lab.course)
    early.refresh_from_db()
    assert (joined.team, joined.student_id, early.student_id) == (early.team, "8", "7")
    assert lab.owner.memberships.get().team == lab.sheet.team != joined.team
    assert not lab.course.expected.exists()


def test_students_without_a_team_are_paired_up_and_one_can_be_removed(lab, client_of):
    alone = [factories.member(lab.course, name) for name in "CAB"]
    client = client_of(lab.instructor)
    client.post(reverse("people", args=[lab.course.pk]), {"action": "pair"})
    assert [team.names for team in lab.course.teams.all()][2:] == [["A", "B"], ["C"]]
    client.post(reverse("person", args=[lab.course.pk, alone[0].pk]), {"role": "student", "remove": ""})
    assert client_of(alone[0].user).get(reverse("course", args=[lab.course.pk])).status_code == 404
