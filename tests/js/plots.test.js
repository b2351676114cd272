import assert from "node:assert/strict";
import test from "node:test";

import { frameOf, limitsOf, measured, scaleOf, shown } from "../../static/js/plots/scales.js";
import { sceneOf } from "../../static/js/plots/scene.js";
import { identityOf, movedWindow, pointsOf, rangeOfSide, rowOf } from "../../static/js/plots/view.js";

const AXIS = { label: "t (s)", scale: "linear" };
const NONE = { x: [], y: [], ux: [], uy: [] };

const near = (found, wanted) => assert.deepEqual(found?.map((number) => Number(number.toPrecision(9))), wanted);
const ticks = (limits, most, more) => frameOf({ ...AXIS, ...more }, { limits, isLog: false }, most).ticks.map((tick) => tick.text);

function line() {
  const points = { x: [0, 40, 60, 100], y: [0, 4, 6, 10], ux: [0, 0, 0, 0], uy: [0, 1, 1, 0], rows: [0, 1, 3, 4], table: "tables.d" };
  const excluded = { x: [50], y: [500], ux: [0], uy: [0], rows: [2], table: "tables.d" };
  const spec = { kind: "scatter", x_axis: AXIS, y_axis: AXIS, points, excluded, outside: NONE, curve: null, guides: [], residuals: [] };
  return sceneOf(spec);
}

test("limits leave six per cent on each side, and room around one value", () => {
  near(limitsOf([0, 100, NaN], false).limits, [-6, 106]);
  near(limitsOf([5], false).limits, [4.5, 5.5]);
  near(limitsOf([0], false).limits, [-1, 1]);
});

test("a logarithmic axis leaves out what is not positive, and needs something that is", () => {
  near(limitsOf([-3, 0, 1, 1e50], true).limits, [1e-3, 1e53]);
  assert.equal(limitsOf([-3, 0], true).isLog, false);
  assert.ok(Number.isNaN(scaleOf({ limits: [1, 100], isLog: true }, 0, 200).pixel(0)));
  near([scaleOf({ limits: [1, 100], isLog: true }, 0, 200).value(100)], [10]);
});

test("ticks are round, with a power of ten in the label where they would be long", () => {
  assert.deepEqual(ticks([-0.13, 0.31], 5), ["−0.1", "0.0", "0.1", "0.2", "0.3"]);
  assert.deepEqual(ticks([1.9e-7, 4.1e-7], 3), ["2", "3", "4"]);
  assert.equal(frameOf(AXIS, { limits: [1.9e-7, 4.1e-7], isLog: false }, 3).label, "t (s)  ×10⁻⁷");
  assert.deepEqual(ticks([779, 841], 3, { clock: 60 }), ["13:00", "13:30", "14:00"]);
});

test("a point is read to two digits of its uncertainty", () => {
  assert.deepEqual([measured(9.81234, 0.0996, AXIS), measured(-1.5, 0, AXIS), measured(123456, 2345, AXIS)], ["9.81 ± 0.10", "−1.5", "123500 ± 2300"]);
  assert.deepEqual([shown(6.02214e23, 3), shown(1e-9)], ["6.02·10²³", "10⁻⁹"]);
});

test("zooming stays within the whole, and ends there", () => {
  const window = movedWindow(line(), {}, { factor: 0.5, centre: 100 });
  near(window, [50, 106]);
  near(movedWindow(line(), { window }, { shift: -0.5 }), [22, 78]);
  assert.equal(movedWindow(line(), { window }, { factor: 2 }), undefined);
});

test("zoomed in, an excluded point no longer squashes the others", () => {
  const scene = line();
  near(rangeOfSide(scene, {}, "left", scene.sides.left).limits, [-30, 530]);
  near(rangeOfSide(scene, { window: [30, 70] }, "left", scene.sides.left).limits, [2.76, 7.24]);
});

test("points run from left to right, and keep their identity when they are excluded", () => {
  const points = pointsOf(line());
  assert.deepEqual(points.map((point) => rowOf(point)?.row), [0, 1, 2, 3, 4]);
  assert.equal(identityOf(points[2]), identityOf({ item: { ...points[0].item, rows: [2] }, index: 0 }));
});
