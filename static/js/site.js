// What every page does.

const zone = document.querySelector("[data-guess-time-zone] [name=time_zone]");
const guess = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zone && [...zone.options].some((option) => option.value === guess)) zone.value = guess;
