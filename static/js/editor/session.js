// The page's one draft, and the requests made about it.

import { oneAtATime, readJson } from "../dom.js";
import { request, troubleInWords } from "../http.js";
import { Draft } from "./draft.js";

export const saved = readJson("editor-state");
export const draft = new Draft(saved);
export const isInstructor = saved.kind === "experiment";

/** Resolves to {status, body}; a failure has `body.message`. */
export async function post(body) {
  try {
    const answer = await request(location.pathname, body);
    return answer.body ? answer : { ...answer, body: { message: gettext("You can no longer edit this.") } };
  } catch (error) {
    return { status: 0, body: { message: troubleInWords(error) } };
  }
}

export const ask = (action, details = {}) => post({ action, ...draft.sent, ...details });

/** New names by place, while they wait for the server; and those that it refused, as {name, message}. */
export const waitingNames = new Map();
export const refusedNames = new Map();
let renaming = Promise.resolve();

export function rename(place, name) {
  const isIdle = !waitingNames.size;
  waitingNames.set(place, name);
  if (isIdle) renaming = renameAll();
}

let rewriting = Promise.resolve();

/** Has the server rewrite the draft, and gives `take` the answer. Resolves to the reason if it is refused. */
export function rewrite(action, details, take) {
  rewriting = rewriting.then(async () => {
    for (;;) {
      await renaming;
      const edits = draft.edits;
      const { status, body } = await ask(action, details);
      if (status !== 200) return body.message;
      // Otherwise the answer would undo whatever was typed meanwhile.
      if (draft.edits === edits) return take(body);
    }
  });
  return rewriting;
}

export const rewritesDone = () => Promise.all([renaming, rewriting]);

const renameAll = oneAtATime(async () => {
  while (waitingNames.size) {
    const [[place, name]] = waitingNames;
    const edits = draft.edits;
    const { status, body } = await ask("rename", { place, name });
    // The answer would undo whatever was typed meanwhile.
    if (status === 200 && draft.edits !== edits) continue;
    if (waitingNames.get(place) === name) waitingNames.delete(place);
    if (status !== 200) {
      refusedNames.set(place, { name, message: body.message });
      draft.reshape();
      continue;
    }
    for (const names of [waitingNames, refusedNames]) {
      const moved = [...names].map(([old, value]) => [body.renames[old] ?? old, value]);
      names.clear();
      for (const entry of moved) names.set(...entry);
    }
    draft.dispatchEvent(new CustomEvent("rename", { detail: body.renames }));
    draft.replace(body);
  }
});
