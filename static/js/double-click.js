// @ts-check
// Makes a double click send a form once. The server would ignore the second form, but the browser would drop the answer
// to the first, which may show a link or a token for the only time.

document.addEventListener("click", (event) => {
  const button = event.target instanceof Element ? event.target.closest("button") : null;
  if (event.detail > 1 && button?.type === "submit" && button.form?.method === "post") event.preventDefault();
});
