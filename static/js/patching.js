// @ts-check
// Bringing a part of the page up to date without disturbing what its reader is doing there.

import { LivePlot } from "./plots/live-plot.js";

/**
 * A plot stays, with its zoom and its focus, and takes the new data.
 * @param {Element} old
 * @param {Element} fresh
 */
function keptAsPlot(old, fresh) {
  const [plot, next] = [old, fresh].map((figure) => figure.querySelector(":scope > live-plot"));
  if (!(plot instanceof LivePlot && next)) return false;
  plot.show(next.querySelector("script")?.textContent ?? "", next.getAttribute("data-description") ?? "");
  const [caption, nextCaption] = [old, fresh].map((figure) => figure.querySelector("figcaption"));
  if (nextCaption && !caption?.isEqualNode(nextCaption)) caption?.replaceWith(nextCaption);
  return true;
}

/**
 * Gives `holder` the elements in `html`, which the server has escaped. What is unfolded stays so.
 * @param {Element} holder
 * @param {string} html
 */
export function patch(holder, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const twinOf = (/** @type {Element} */ node) => template.content.getElementById(node.closest("[id]")?.id ?? "");
  for (const open of holder.querySelectorAll("details[open]")) twinOf(open)?.querySelector("details")?.setAttribute("open", "");
  const active = document.activeElement;
  const [focusedIn, link] = [active && holder.contains(active) && twinOf(active), holder.contains(active) && active?.getAttribute("href")];

  const old = new Set(holder.children);
  const byId = new Map([...old].map((node) => [node.id, node]));
  const wanted = [...template.content.children].map((fresh) => {
    const twin = fresh.id ? byId.get(fresh.id) : [...old].find((node) => node.isEqualNode(fresh));
    return twin && (twin.isEqualNode(fresh) || keptAsPlot(twin, fresh)) && old.delete(twin) ? twin : fresh;
  });
  for (const node of old) node.remove();
  wanted.forEach((node, index) => holder.children[index] === node || holder.insertBefore(node, holder.children[index] ?? null));

  if (active?.isConnected) return;
  const successor = link ? [...holder.querySelectorAll("a")].find((a) => a.getAttribute("href") === link) : focusedIn && focusedIn.querySelector("summary");
  if (successor) successor.focus({ preventScroll: true });
}
