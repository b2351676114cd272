"""A coordinator sets up a term of 240 students, and two pairs go through it."""

from collections import Counter
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from apps.courses.models import Course
from apps.experiments.library import library
from apps.timetable.models import LabDay
from apps.timetable.selectors import own_dates
from tests import factories
from tests.browser.conftest import downloaded, expect_saved, press
from tests.browser.test_column_lab import sign_up

MOST_ACTIONS = 80
# Where it is about noon, so that no deadline passes while this runs.
ZONE = ZoneInfo(f"Etc/GMT{datetime.now(UTC).hour - 12:+d}")
# In the order of the library's page, which is that of the rotation.
EXPERIMENTS = (
    *("absolute-zero", "four-wire", "capacitor-discharge", "resonance-curve", "snells-law"),
    *("combining-wavelengths", "radioactive-decay", "beer-lambert", "titration-curve", "rate-law"),
)
# Counts what a person does: each click on a link or a button, and each field that they fill, tick or choose in.
COUNT_ACTIONS = """
    addEventListener("click", ({ target }) => target.closest("a, button, summary") && window.acted(), true);
    const touched = new WeakSet();
    addEventListener("input", ({ target }) => touched.has(target) || (touched.add(target), window.acted()), true);
"""


def class_list():
    """As Moodle exports it: ten sections of 24, and no pairs."""
    rows = (f"S{n:03},Simulated{n:03},s{n:03}@test.example,Section {n // 24 + 1}" for n in range(240))
    content = "\n".join(["First name,Last name,Email address,Groups", *rows]).encode()
    return {"name": "participants.csv", "mimeType": "text/csv", "buffer": content}


def set_up_term(desk, first_day):
    """Returns the assistants' links."""
    press(desk, "Create a course")
    desk.get_by_label("Title").fill("Physics lab")
    press(desk, "Create the course")

    press(desk, "Assign an experiment")
    for name in EXPERIMENTS:
        desk.locator(f"[name=experiment][value={name}]").check()
    desk.get_by_role("button", name="Assign").click()

    press(desk, "People")
    press(desk, "Import a class list")
    desk.get_by_label("Class list").set_input_files(class_list())
    press(desk, "Read it")
    expect(desk.get_by_text("New students: 240.")).to_be_visible()
    press(desk, "Import 240 students")
    press(desk, "Put 240 students into teams")
    press(desk, "Sections and assistants")
    for number in range(10):
        desk.get_by_label(f"Add an assistant to Section {number + 1}", exact=True).fill(f"Helper {number % 8}")
    press(desk, "Save")
    expect(desk.locator(".links code")).to_have_count(8)
    links = desk.locator(".links code").all_inner_texts()

    press(desk, "Timetable")
    press(desk, "Fill in the lab days")
    for number in range(10):
        start = f"{first_day + timedelta(number // 2)}T{15 if number % 2 else 9:02}:00"
        desk.get_by_label(f"Section {number + 1}", exact=True).fill(start)
    desk.get_by_label("There is apparatus for").fill("2")
    desk.get_by_label("Closes, days after the lab").fill("21")
    press(desk, "Fill them in")
    expect(desk.get_by_text("New lab days: 1200.")).to_be_visible()

    press(desk, "Gradebook")
    press(desk, "Late rule and weights")
    desk.get_by_label("Grace, in minutes").fill("15")
    desk.get_by_label("Penalty for each day begun").fill("10")
    desk.get_by_label("Cut-off, in days").fill("5")
    press(desk, "Save")
    expect(desk.get_by_text("Saved.")).to_be_visible()
    return links


def check_timetable(course, first_day):
    days = list(LabDay.objects.values_list("team", "team__section", "assignment", "starts_at"))
    assert len({(team, assignment) for team, _section, assignment, _start in days}) == len(days) == 1200
    assert len({(team, start) for team, _section, _assignment, start in days}) == 1200
    assert set(Counter(day[1:] for day in days).values()) == {2}
    assert set(Counter((section, start) for section, _assignment, start in {day[1:] for day in days}).values()) == {6}
    dues = [dates.due_at for dates in own_dates(course.memberships.last(), list(course.assignments.all())).values()]
    assert sorted(dues) == [datetime.combine(first_day + timedelta(weeks=w), time(23, 59), ZONE) for w in range(1, 11)]


def join(visit, course, number):
    page = visit(f"/join/{course.join_code}/", phone=True)
    sign_up(page, f"S{number:03} Simulated{number:03}", "Sign up and join")
    expect(page.get_by_text("You are not confirmed yet.")).to_be_visible()
    return page


def confirm_section(helper, students):
    helper.reload()
    press(helper, "Confirm students")
    press(helper, "Confirm all who are ticked")
    press(helper, "Save all the same")  # The first report is overdue.
    expect(helper.get_by_text(f"{len(students)} students are confirmed.")).to_be_visible()
    for number, page in enumerate(students):
        page.reload()
        expect(page.get_by_text(f"Section 1 · Team {number // 2 + 1}")).to_be_visible()


def open_experiment(page, course, title):
    page.goto(f"/courses/{course.pk}/")
    page.locator(".cards").get_by_role("link", name=title).click()


def write_and_submit(page, text):
    page.get_by_role("link", name="Report", exact=True).click()
    page.get_by_label("Conclusion").fill(text)
    expect_saved(page)
    press(page, "Next: check and submit")
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Submit the report")
    expect(page.locator("#receipt")).to_be_visible()


def mark_all(page, course, title, discussions):
    """Gives each report in the queue its full points, except those for the discussion, and releases them."""
    open_experiment(page, course, title)
    press(page, "Mark the next report")
    for author, points in discussions.items():
        expect(page.locator(".paper > header")).to_contain_text(author)
        for field in page.locator("[data-highest]").all():
            field.fill(field.get_attribute("data-highest"))
        page.get_by_label("Discussion", exact=True).fill(points)
        press(page, "Save and next")
    press(page, f"Release {len(discussions)} marks")
    expect(page.get_by_role("heading", name=f"Release {len(discussions)} marks?")).to_be_visible()
    press(page, "Release")
    expect(page.get_by_text(f"{len(discussions)} marks are released.")).to_be_visible()


@pytest.mark.slow
def test_a_whole_term(visit):
    # 1. The set-up. The first section had its first lab nine days ago, so that report was due two evenings ago.
    today = datetime.now(ZONE).date()
    first_day, actions = today - timedelta(9), []
    desk = visit("/", factories.user("Cora Coordinator", can_teach=True), timezone_id=ZONE.key)
    desk.expose_function("acted", lambda: actions.append(1))
    desk.add_init_script(COUNT_ACTIONS)
    desk.reload()
    links = set_up_term(desk, first_day)
    print(f"The set-up took {len(actions)} actions.")
    assert 50 < len(actions) <= MOST_ACTIONS
    course = Course.objects.get()
    helper = visit(links[0])
    sign_up(helper, "Helper Zero", "Sign up and join")
    ann, bob, cy, dee = (join(visit, course, number) for number in range(4))
    confirm_section(helper, [ann, bob, cy, dee])
    check_timetable(course, first_day)

    # 2. The pairs' third experiment, still to come, gets a required pre-lab question and individual reports.
    first, third = (library()[EXPERIMENTS[place]].title for place in (0, 2))
    open_experiment(desk, course, third)
    press(desk, "Edit")
    press(desk, "Add a question")
    question = desk.get_by_role("group", name="Pre-lab question question1")
    for label, text in {
        "Question": "What is RC for 100 kΩ and 470 µF?",
        "Right answer": "47",
        "Unit": "s",
        "Points": "2",
    }.items():
        question.get_by_label(label, exact=True).fill(text)
    desk.get_by_role("button", name="Save", exact=True).click()
    expect(desk.get_by_text("Saved.", exact=True)).to_be_visible()
    press(desk, "Settings")
    desk.get_by_label("Each student writes a report of their own").check()
    desk.get_by_label("Pre-lab questions must be handed in").check()
    press(desk, "Save")
    expect(desk.get_by_text("Saved.", exact=True)).to_be_visible()
    for page, answer in ((ann, "47"), (bob, "0.78 min"), (cy, "4.7"), (dee, "47,0")):
        open_experiment(page, course, third)
        page.get_by_role("link", name="Measure", exact=True).click()
        page.locator("[name=answer-time_constant]").fill("1")  # The library's own question, which has no points.
        page.get_by_label("What is RC").fill(answer)
        press(page, "Hand in")
        expect(page.get_by_text("Your answers are handed in.")).to_be_visible()

    # 3. Both pairs begin the first experiment. Then Bob and Dee swap teams, and the second pair gets an extension.
    for page, reading in ((ann, "101"), (cy, "202")):
        open_experiment(page, course, first)
        page.get_by_role("link", name="Measure", exact=True).click()  # Past its pre-lab, which is not required.
        page.locator("[data-grid] input").first.fill(reading)
        expect_saved(page)
    desk.goto(f"/courses/{course.pk}/people/")
    for name in ("S001 Simulated001", "S003 Simulated003"):
        desk.get_by_label(name).check()
    desk.get_by_label("With those ticked").select_option("Swap the two")
    press(desk, "Apply")
    expect(desk.get_by_role("row", name="S001 Simulated001")).to_contain_text("Team 2")
    open_experiment(helper, course, first)
    helper.get_by_label("Team 2:").check()
    helper.get_by_label("With those ticked").select_option("Give another due date")
    helper.get_by_label("New due date").fill(f"{today + timedelta(2)}T12:00")
    press(helper, "Apply")
    expect(helper.get_by_text("by exception")).to_be_visible()

    # 4. Each of the two who moved still has their own readings, and submits them with the old partner.
    for page, reading in ((bob, "101"), (dee, "202")):
        open_experiment(page, course, first)
        expect(page.locator("[data-grid] input").first).to_have_value(reading)
        write_and_submit(page, "Simulated.")
    expect(bob.get_by_text("Late: −20 %")).to_be_visible()
    mark_all(
        helper,
        course,
        first,
        {"S000 Simulated000 · S001 Simulated001": "3", "S002 Simulated002 · S003 Simulated003": "2"},
    )

    # 5. In the third experiment the new pairs share readings, and each student writes alone.
    for page, reading in ((ann, "303"), (bob, "404")):
        open_experiment(page, course, third)
        page.locator("[data-part=value]").first.fill(reading)
        expect_saved(page)
    for page, reading, words in (
        (ann, "303", "Ann’s"),
        (dee, "303", "Dee’s"),
        (bob, "404", "Bob’s"),
        (cy, "404", "Cy’s"),
    ):
        open_experiment(page, course, third)
        expect(page.locator("[data-part=value]").first).to_have_value(reading)
        write_and_submit(page, f"{words} own words.")
    assert "Ann’s" not in factories.pdf_text(downloaded(dee, "Download the PDF"))
    mark_all(helper, course, third, {"S000": "2", "S003": "0", "S001": "1", "S002": "0.5"})

    # 6. Dee asks for a re-mark, and gets a point.
    dee.reload()
    dee.get_by_text("Ask for a re-mark").click()
    dee.get_by_label("What should be looked at again").fill("The discussion is in my conclusion.")
    press(dee, "Send the request")
    expect(dee.get_by_text("There is no reply yet.")).to_be_visible()
    helper.reload()
    press(helper, "Answer 1 re-mark request")
    helper.get_by_label("Discussion", exact=True).fill("1")
    helper.get_by_label("Your reply").fill("So it is.")
    press(helper, "Save and next")
    press(helper, "Save, and change these marks")
    expect(helper.get_by_text("is marked.")).to_be_visible()

    # 7. The third lab takes place, which closes its pre-lab.
    press(desk, "Timetable")
    desk.get_by_role("textbox", name="Lab 3", exact=True).fill(str(today - timedelta(1)))
    press(desk, "Save the lab days")
    press(desk, "Save, and change these marks")
    expect(desk.get_by_text("Saved.", exact=True)).to_be_visible()

    # The discussion is worth 3 points in the first experiment, and 2 in the third.
    # A total is the mean of the first report out of 10, and the third with its pre-lab out of 12.
    totals = {
        "S000": "90 %",  # (10 − 2) / 10 and (10 + 2) / 12
        "S001": "85.8 %",  # (10 − 2) / 10 and (9 + 2) / 12
        "S002": "80.4 %",  # 9 / 10 and (8.5 + 0) / 12
        "S003": "90.8 %",  # 9 / 10 and (9 + 2) / 12
    }
    press(desk, "Gradebook")
    for name, total in totals.items():
        expect(desk.get_by_role("row", name=name).locator(".total")).to_contain_text(total)
    dee.reload()
    expect(dee.get_by_text("So it is.")).to_be_visible()
    press(dee, "Physics lab")
    expect(dee.locator("#total")).to_have_text("Total so far: 90.8 %")
