// Shows a partner who joins while the team's code is on the screen.

import { oneAtATime } from "./dom.js";
import { request } from "./http.js";

const POLL = 3000;
const names = document.getElementById("team-names");

const refresh = oneAtATime(async () => {
  const team = (await request("?members").catch(() => null))?.body;
  if (!team?.names) return;
  const text = team.names.join(", ");
  if (names.textContent !== text) names.textContent = text;
  if (team.has_room) return;
  clearInterval(timer);
  document.getElementById("team-invitation").hidden = true;
});
const timer = setInterval(() => document.hidden || refresh(), POLL);
