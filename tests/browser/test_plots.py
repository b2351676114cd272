"""Live plots: read, zoomed and worked on, and the same as matplotlib's."""

import os
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from apps.analysis.figures.drawing import draw
from apps.analysis.figures.rendering import WIDE
from apps.analysis.figures.specs import spec_to_json
from apps.analysis.report.builder import every_figure
from apps.analysis.worksheet import compile_worksheet, evaluate
from apps.analysis.worksheet.entries import sample_entries
from apps.datasets.services import open_sheet
from apps.experiments import library
from tests import factories
from tests.browser.conftest import expect_saved, fits_the_screen
from tests.factories import pdf_text

SPRING = """
format = 1
title = "A spring"
instructions = "Hang each mass, and wait until it is still."
[tables.d]
label = "Loads"
columns.F = { label = "Force", unit = "N" }
columns.x = { label = "Extension", unit = "cm", u = 0.1 }
[fits.line]
label = "Hooke’s law"
x = "d.F"
y = "d.x"
range = "student"
[quantities]
k = { label = "Stiffness", unit = "N/m", formula = "1 / line.slope" }
"""
FORCES, EXTENSIONS = [1, 2, 3, 4, 5, 6, 7, 8], [2.0, 4.0, 9.0, 8.0, 10.0, 12.0, 16.5, 22.0]
LAPTOP = {"width": 1366, "height": 768}


@pytest.fixture
def spring(lab):
    sheet = open_sheet(factories.assignment(lab.course, SPRING), lab.sheet.team)
    factories.enter(sheet, **{"d.F": FORCES, "d.x": EXTENSIONS})
    return sheet


def look_at(page, name):
    if folder := os.environ.get("LABSITE_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}-{page.viewport_size['width']}.png")


def place_of(plot, x, y):
    """On the screen, from the limits that the drawing states."""
    box = plot.locator("svg[data-side=left]").evaluate(
        "s => (([x, y, w, h], o) => [o.x + x, o.y + y, w, h])(s.getAttribute('viewBox').split(' ').map(Number),"
        " s.parentNode.getBoundingClientRect())"
    )
    (x0, x1), (y0, y1) = (limits_of(plot, axis) for axis in ("x", "left"))
    return box[0] + (x - x0) / (x1 - x0) * box[2], box[1] + (y1 - y) / (y1 - y0) * box[3]


def limits_of(plot, axis):
    return [float(end) for end in plot.locator(f"[data-axis={axis}]").get_attribute("data-limits").split()]


def drag(page, start, end, by_touch):
    if not by_touch:
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*end, steps=4)
        page.mouse.up()
        return
    session = page.context.new_cdp_session(page)
    for index, (x, y) in enumerate(np.linspace(start, end, 6).tolist()):
        touch = {"type": "touchMove" if index else "touchStart", "touchPoints": [{"x": x, "y": y}]}
        session.send("Input.dispatchTouchEvent", touch)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.parametrize("phone", [True, False], ids=["phone", "laptop"])
def test_a_dragged_range_and_an_excluded_point_reach_the_pdf(lab, spring, visit, phone):
    page = visit(f"/sheets/{spring.pk}/", lab.owner, phone=phone)
    cell, pictures = page.get_by_label("Extension, row 3"), []
    page.on("request", lambda request: "/figures/" in request.url and pictures.append(request.url))
    if phone:
        cell.tap()
        page.get_by_role("button", name="Graph of this table").tap()
    else:
        page.set_viewport_size(LAPTOP)
    plot = page.locator("#drawer live-plot" if phone else "#figure-fit-line live-plot")
    for part in (
        plot.locator(".canvas"),
        page.locator("#leading"),
        *([] if phone else [page.get_by_label("Force, row 6")]),
    ):
        expect(part).to_be_in_viewport(ratio=0.99)
    look_at(page, "bench")

    drag(page, place_of(plot, 0.7, 15), place_of(plot, 6.5, 15), by_touch=phone)
    expect(page.locator("#results")).to_contain_text("rows 1–6")
    (page.touchscreen.tap if phone else page.mouse.click)(*place_of(plot, 3, 9))
    expect(plot.get_by_role("status")).to_have_text("Row 3 · Force, F (N): 3 · Extension, x (cm): 9.00 ± 0.10")
    expect(page.locator(".grid tr.lit").get_by_label("Extension, row 3")).to_be_attached()
    plot.get_by_role("button", name="Exclude it").click()
    plot.get_by_label("Why should row 3").fill("The hanger was still swinging")
    look_at(page, "excluding")
    plot.get_by_role("button", name="Exclude", exact=True).click()
    expect(page.locator("#leading")).to_contain_text("50.00 ±")
    expect(plot.locator(".excluded path.points")).to_have_count(1)
    expect_saved(page)
    if phone:
        page.get_by_role("button", name="Close").tap()
        expect(cell).to_be_focused()
    assert (fits_the_screen(page), pictures) == (True, [])

    report = " ".join(pdf_text(page.request.get(f"/sheets/{spring.pk}/report.pdf").body()).split())
    assert "The hanger was still swinging" in report
    assert re.search(r"rows 1, 2 and 4.6|rows 1.2, 4.6|5 of", report), report
    assert "50.00 ±" in report


def test_a_plot_is_worked_by_keyboard_and_keeps_its_state_through_a_partners_reading(lab, spring, visit):
    page = visit(f"/sheets/{spring.pk}/", lab.owner)
    plot = page.locator("#figure-fit-line live-plot")
    page.get_by_label("Force, row 2").focus()
    expect(plot.locator(".marks circle")).to_have_count(2)  # The point, and its residual.

    plot.get_by_role("application").focus()
    for key in ("End", "ArrowLeft", "ArrowLeft", "Enter", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_label("Force up to")).to_have_value("6")
    expect(page.locator("#results")).to_contain_text("rows 1–6")
    for key in ("Home", "+", "Enter", "Enter", *"Slipped"):
        page.keyboard.press(key)
    zoomed = limits_of(plot, "x")
    assert zoomed == pytest.approx([0.58, 4.5])

    factories.enter(spring, **{"d.x": [2.5]})
    expect(plot.get_by_role("status")).to_contain_text("2.50 ± 0.10")
    expect(plot.get_by_label("Why should row 1")).to_be_focused()
    assert (plot.get_by_label("Why should row 1").input_value(), limits_of(plot, "x")) == ("Slipped", zoomed)

    plot.get_by_role("button", name="Table").click()
    expect(plot.locator("tbody tr")).to_have_count(4)
    plot.get_by_role("button", name="log x").click()
    assert limits_of(plot, "x") == pytest.approx([8**-0.06, 8**1.06])


def test_the_class_plot_and_the_board_follow_a_new_team(lab, visit):
    others = [open_sheet(lab.assignment, factories.team(lab.course, f"Simulated {n}")[0].team) for n in range(2)]
    for sheet in (lab.sheet, others[0]):
        factories.enter(sheet, **factories.JULY | {"s": 11.4 + sheet.pk / 10})
    pages = [
        visit(f"/assignments/{lab.assignment.pk}/{page}/", who)
        for page, who in (("class", lab.owner), ("board", lab.instructor))
    ]
    tables = []
    for page in pages:
        plot = page.locator("#figure-teams-H_class live-plot")
        plot.get_by_role("button", name="Table").click()
        tables.append(plot.locator("tbody tr"))
        expect(tables[-1]).to_have_count(2)
    factories.enter(others[1], **factories.JULY)
    for page, rows in zip(pages, tables, strict=True):
        expect(rows).to_have_count(3, timeout=60_000)
        look_at(page, page.url.split("/")[-2])


def library_figures():
    for name in library.library_names():
        worksheet = compile_worksheet(library.library_source(name))
        entries = sample_entries(worksheet.spec.sample)
        yield from ((name, figure) for figure in every_figure(evaluate(worksheet, entries, [entries])))


DRAWN = """(data) => {
  const plot = document.querySelector("main").appendChild(document.createElement("live-plot"));
  plot.show(data, "");
  const all = (selector) => [...plot.querySelectorAll(selector)];
  const numbers = (text) => text.split(" ").map(Number);
  const drawn = {
    limits: Object.fromEntries(all("[data-axis]").map((g) => [g.dataset.axis, numbers(g.dataset.limits)])),
    labels: all("text.label, .legend li").map((node) => node.textContent).filter(Boolean),
    panels: all("svg[data-side]").map((s) => [
      s.dataset.side, numbers(s.getAttribute("viewBox")),
      [...s.querySelectorAll("path.points")].map((path) => path.getAttribute("d")).join(""),
    ]),
  };
  plot.remove();
  return drawn;
}"""


def marker_centres(path):
    for marker in filter(None, path.split("M")):
        numbers = [float(number) for number in re.findall(r"-?[\d.]+", marker)]
        corners = np.array([[numbers[0] + numbers[2], numbers[1]]] if "a" in marker else numbers).reshape(-1, 2)
        yield corners.min(axis=0) / 2 + corners.max(axis=0) / 2


@pytest.mark.slow
def test_the_page_and_matplotlib_draw_the_same_points_ranges_and_labels(lab, visit):
    page, kinds = visit(f"/sheets/{lab.sheet.pk}/", lab.owner), set()
    for name, figure in library_figures():
        printed, drawn = draw(figure.spec, WIDE), page.evaluate(DRAWN, spec_to_json(figure.spec))
        kinds.add(figure.spec.kind)
        sides = ["left", "right" if figure.spec.kind == "overlay" else "below"]
        panels = dict(zip(sides, sorted(printed.axes, key=lambda axes: -axes.get_position().y0), strict=False))
        limits = {"x": printed.axes[0].get_xlim()} | {side: axes.get_ylim() for side, axes in panels.items()}
        assert drawn["limits"] == {side: pytest.approx(list(ends)) for side, ends in limits.items()}, (name, figure.key)
        legend = panels["left"].get_legend()
        labels = [text for axes in printed.axes for text in axes.texts if text.get_rotation_mode() == "anchor"]
        words = [text.get_text() for text in [*labels, *(legend.get_texts() if legend else ())]]
        assert sorted(drawn["labels"]) == sorted(filter(None, words)), (name, figure.key)
        for side, (left, top, width, height), path in drawn["panels"]:
            axes = panels[side]
            dots = [line for line in axes.lines if line.get_linestyle() == "None" and line.get_clip_on()]
            shares = [(axes.transScale + axes.transLimits).transform(line.get_xydata()) for line in dots]
            wanted = [(left + x * width, top + (1 - y) * height) for x, y in np.vstack([np.zeros((0, 2)), *shares])]
            found = np.array(list(marker_centres(path))).reshape(-1, 2)
            assert len(found) == len(wanted), (name, figure.key)
            assert all(np.hypot(*(found - place).T).min() < 0.8 for place in wanted), (name, figure.key)
    assert kinds == {"scatter", "overlay", "error-bars", "histogram", "shares"}
