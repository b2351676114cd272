// @ts-check
// The symbols and the equation templates that the toolbar offers.

const GREEK = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta κ kappa λ lambda μ mu ν nu ξ xi π pi ρ rho σ sigma τ tau φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega";

/** @typedef {{character: string, latex: string, name: string}} Sign */
/** @typedef {{name: string, latex: string, shown: string, place?: "line" | "environment"}} Template */

/** @returns {Sign[]} */
export const signs = () =>
  [
    ["±", "\\pm", gettext("Plus or minus")],
    ["×", "\\times", gettext("Multiplication sign")],
    ["·", "\\cdot", gettext("Multiplication dot")],
    ["−", "-", gettext("Minus sign")],
    ["°", "{}^\\circ", gettext("Degree sign")],
    ["µ", "\\micro", gettext("Micro")],
    ["Ω", "\\ohm", gettext("Ohm")],
    ["Å", "\\text{Å}", gettext("Ångström")],
    ["≈", "\\approx", gettext("Approximately equal to")],
    ["≠", "\\neq", gettext("Not equal to")],
    ["≤", "\\leq", gettext("Less than or equal to")],
    ["≥", "\\geq", gettext("Greater than or equal to")],
    ["≪", "\\ll", gettext("Much less than")],
    ["≫", "\\gg", gettext("Much greater than")],
    ["∝", "\\propto", gettext("Proportional to")],
    ["→", "\\to", gettext("Arrow")],
    ["⇌", "\\rightleftharpoons", gettext("Equilibrium arrows")],
    ["∞", "\\infty", gettext("Infinity")],
    ["∂", "\\partial", gettext("Partial derivative")],
  ].map(([character, latex, name]) => ({ character, latex, name }));

/** @returns {Sign[]} Screen readers name the letters in their own language. */
export const greek = () => [...GREEK.matchAll(/(\S) (\w+)/g)].map(([, character, name]) => ({ character, latex: `\\${name}`, name: character }));

/**
 * MathML for a row of single letters, digits and signs, and of parts that are MathML already.
 * @param {string[]} parts
 */
function row(...parts) {
  const token = (/** @type {string} */ sign) => (/\d/.test(sign) ? `<mn>${sign}</mn>` : /\p{L}/u.test(sign) ? `<mi>${sign}</mi>` : `<mo>${sign}</mo>`);
  return `<mrow>${parts.map((part) => (part.startsWith("<") ? part : [...part].map(token).join(""))).join("")}</mrow>`;
}

/** @param {string} tag */
const layout = (tag) => (/** @type {string[]} */ ...parts) => `<${tag}>${parts.map((part) => row(part)).join("")}</${tag}>`;
const [fraction, root, power, index] = ["mfrac", "msqrt", "msup", "msub"].map(layout);
const words = (/** @type {string} */ text) => `<mtext>${text}</mtext>`;
const lines = (/** @type {string[]} */ ...rows) => `<mtable>${rows.map((line) => `<mtr><mtd>${row(line)}</mtd></mtr>`).join("")}</mtable>`;

/**
 * @param {string} label A key that no equation has yet.
 * @returns {Template[]}
 */
export const templates = (label) => [
  { name: gettext("Mathematics in the line"), latex: "‹x›", shown: row("x") },
  { name: gettext("Equation on its own line"), latex: "‹y = a x + b›", place: "line", shown: row("y=ax+b") },
  {
    name: gettext("Numbered equation"),
    latex: `\\begin{equation}\n‹y = a x› \\label{${label}}\n\\end{equation}`,
    place: "environment",
    shown: row("y=ax", words("\u2003(1)")),
  },
  { name: gettext("Fraction"), latex: "\\frac{‹a›}{b}", shown: fraction("a", "b") },
  { name: gettext("Square root"), latex: "\\sqrt{‹x›}", shown: root("x") },
  { name: gettext("Raised to a power"), latex: "{‹x›}^{2}", shown: power("x", "2") },
  { name: gettext("Value with its unit"), latex: "\\qty{‹9.81 +- 0.02›}{m/s^2}", shown: row(words("(9.81 ± 0.02)\u00a0m/"), power(words("s"), "2")) },
  { name: gettext("Power of ten"), latex: "‹1.5› \\times 10^{-3}", shown: row(words("1.5"), "×", power("10", "−3")) },
  { name: gettext("Chemical formula"), latex: "\\ce{‹H2SO4›}", shown: row(index(words("H"), "2"), index(words("SO"), "4")) },
  {
    name: gettext("Mean of readings"),
    latex: "\\bar{‹x›} = \\frac{1}{n} \\sum_{i=1}^{n} x_i",
    place: "line",
    shown: row('<mover accent="true"><mi>x</mi><mo>‾</mo></mover>', "=", fraction("1", "n"), "∑", index("x", "i")),
  },
  {
    name: gettext("Propagation of uncertainty"),
    latex: "u_{‹f›} = \\sqrt{\\left(\\frac{\\partial f}{\\partial x} u_x\\right)^2 + \\left(\\frac{\\partial f}{\\partial y} u_y\\right)^2}",
    place: "line",
    shown: root(row(power(row("(", fraction("∂f", "∂x"), index("u", "x"), ")"), "2"), "+⋯")),
  },
  { name: gettext("Aligned lines"), latex: "\\begin{aligned}\n‹y› &= a + b \\\\\n&= c\n\\end{aligned}", place: "line", shown: lines("y=a+b", row("<mphantom><mi>y</mi></mphantom>", "=c", `<mphantom>${row("+b")}</mphantom>`)) },
  {
    name: gettext("Definition by cases"),
    latex: "‹y› = \\begin{cases}\na & x > 0 \\\\\nb & x \\leq 0\n\\end{cases}",
    place: "line",
    shown: row("y=", row("{", lines(row("a", words("\u2003"), "x>0"), row("b", words("\u2003"), "x≤0")))),
  },
];
