import io

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.analysis.problems import AnalysisError
from apps.courses import services
from apps.courses.roster import Listed, read_roster
from apps.courses.roster_changes import import_roster
from tests import factories
from tests.confirming import post_confirmed

ROWS = [
    ["Nazwisko", "Imię", "Nr albumu", "E-mail", "Para", "Grupa"],
    ["Testowa", "Żaneta", "00123", "Z.T@Test.example ", "1", "wt"],
    ["Próbny", "Łukasz", "00124", "l.p@test.example", "1", "wt"],
]
EXPECTED = [
    Listed("z.t@test.example", "Żaneta Testowa", "00123", "1", "wt", "Testowa"),
    Listed("l.p@test.example", "Łukasz Próbny", "00124", "1", "wt", "Próbny"),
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


LAYOUTS = {
    "moodle": (
        b"First name,Last name,Email address,Groups\n"
        b'Test,One,one@test.example,"Everyone, Tuesday"\nTest,Two,two@test.example,"Monday, Everyone"\n',
        [
            Listed("one@test.example", "Test One", group="Tuesday", surname="One"),
            Listed("two@test.example", "Test Two", group="Monday", surname="Two"),
        ],
    ),
    "moodle in spanish": (
        "Nombre;Apellido(s);Número de ID;Dirección de correo;Grupos\r\n"
        "Íñigo;Prueba Núñez;0042;i@test.example;Miércoles\r\n".encode("cp1252"),
        [Listed("i@test.example", "Íñigo Prueba Núñez", "0042", "", "Miércoles", "Prueba Núñez")],
    ),
    "canvas gradebook": (
        b"Student,ID,SIS User ID,SIS Login ID,Section,Lab 1 (77),Current Score\n,,,,,Manual Posting,\n"
        b'    Points Possible,,,,,10.00,(read only)\n"One, Test",501,S001,tone,Lab A,9,90\n'
        b'"Two, Test",502,,two@test.example,Lab B,,\n"Student, Test",599,,0a1b2c,Lab A and Lab B,,\n',
        [
            Listed("", "Test One", "S001", "", "Lab A", "One", {"canvas_id": "501", "login": "tone"}),
            Listed(
                "two@test.example",
                "Test Two",
                "",
                "",
                "Lab B",
                "Two",
                {"canvas_id": "502", "login": "two@test.example"},
            ),
        ],
    ),
    "canvas groups": (
        b"name,canvas_user_id,user_id,login_id,sections,group_name,canvas_group_id,group_id\n"
        b'"One, Test",501,S001,tone,Lab A,Pair 7,31,\n',
        [Listed("", "Test One", "S001", "Pair 7", "Lab A", "One", {"canvas_id": "501", "login": "tone"})],
    ),
    "secretary": (
        b"Apellidos y nombre;DNI;Grupo;Pareja\nPrueba Uno, Ana;00000001R;A;1\nPrueba Dos Luis;00000002W;A;1\n",
        [
            Listed("", "Ana Prueba Uno", "00000001R", "1", "A", "Prueba Uno"),
            Listed("", "Prueba Dos Luis", "00000002W", "1", "A", "Prueba Dos Luis"),
        ],
    ),
}


@pytest.mark.parametrize(("content", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_the_platforms_layouts_read_unaided(content, expected):
    assert read_roster(content)[0] == expected


def test_names_of_several_languages_in_a_western_code_page_and_ids_with_a_point_read_right():
    students, _notes = read_roster("Name,ID\nJosé Núñez,12.0\nZoë Françoise,13.0\n".encode("cp1252"))
    assert [(student.name, student.student_id) for student in students] == [
        ("José Núñez", "12"),
        ("Zoë Françoise", "13"),
    ]


def previewed(client, course, content):
    return client.post(reverse("roster", args=[course.pk]), {"file": SimpleUploadedFile("list.csv", content)})


def sent_again(client, page, **changes):
    form = page.context["form"]
    fields = {name: form[name].value() or "" for name in form.fields} | {"signed": page.context.get("signed", "")}
    return client.post(page.wsgi_request.path, fields | changes)


def test_columns_and_encoding_can_be_corrected_and_are_shown_before_they_count(lab, client_of):
    client = client_of(lab.instructor)
    page = previewed(client, lab.course, "Kto;Kod;Dzień\nTest Żuk;77;wt\n".encode("iso8859-2"))
    assert "Say which column has one" in page.text
    page = sent_again(client, page, reread="", encoding="iso8859-2", name="0", student_id="1")
    assert page.context["students"][-1] == Listed("", "Test Żuk", "77")
    page = sent_again(client, page, section="2")
    assert (page.context["students"][-1].group, lab.course.expected.exists()) == ("wt", False)
    sent_again(client, page)
    assert lab.course.expected.get(student_id="77").section.name == "wt"


def test_a_new_list_says_whom_it_moves_and_then_moves_them(lab, client_of):
    client, (other,) = client_of(lab.instructor), factories.team(lab.course, "Not Listed")
    factories.enter(lab.sheet, s="11")

    def listing(*pairs):
        return as_text(",", [["Email", "Section", "Team"], *([user.email, "A", team] for user, team in pairs)]).encode()

    sent_again(
        client, previewed(client, lab.course, listing((lab.owner, "x"), (lab.partner, "x"), (lab.classmate, "y")))
    )
    assert lab.owner.memberships.get().team == lab.sheet.team
    page = previewed(client, lab.course, listing((lab.owner, "x"), (lab.partner, "y"), (lab.classmate, "y")))
    assert [(p.known.user, p.changes) for p in page.context["plan"].changed] == [
        (lab.partner, ["team: Team 1 → Team 2"])
    ]
    assert page.context["plan"].absent == [other]
    sent_again(client, page, remove_absent="on")
    assert factories.fresh(lab.other_sheet.team).names == ["Pau Partner", "Cleo Classmate"]
    assert factories.fresh(lab.sheet).names == ["Olga Owner", "Pau Partner"]
    assert lab.course.former_students.get().user == other.user


def test_two_people_of_one_name_are_not_taken_for_each_other(lab):
    import_roster(
        lab.course,
        [Listed("another@test.example", "Olga Owner", "S1"), Listed("", "Twin", "S2"), Listed("", "Twin", "S3")],
    )
    assert (lab.owner.memberships.get().student_id, services.enrol(factories.user("Twin"), lab.course).student_id) == (
        "",
        "",
    )


def test_rows_that_cannot_be_used_are_named():
    students, notes = read_roster(b"Name,Email\nA One,a@test.example\nB Two,none\nA Again,A@test.example\n")
    assert ([student.name for student in students], [note[:5] for note in notes]) == (["A One"], ["Row 3", "Row 4"])
    with pytest.raises(AnalysisError, match="email addresses"):
        read_roster(b"Name,Team\nA One,1\n")


def test_listed_students_land_in_their_team_whenever_they_join(lab, client_of):
    early, late = factories.member(lab.course), factories.user(is_email_confirmed=True)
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
    assert lab.owner.memberships.get().team == joined.team != lab.sheet.team
    assert not lab.course.expected.exists()


def test_students_without_a_team_are_paired_up_and_one_can_be_removed(lab, client_of):
    alone = [factories.member(lab.course, name) for name in "CAB"]
    client = client_of(lab.instructor)
    client.post(reverse("people", args=[lab.course.pk]), {"action": "pair"})
    assert [team.names for team in lab.course.teams.all()][2:] == [["A", "B"], ["C"]]
    post_confirmed(client, reverse("person", args=[lab.course.pk, alone[0].pk]), {"role": "student", "remove": ""})
    assert client_of(alone[0].user).get(reverse("course", args=[lab.course.pk])).status_code == 404
