// @ts-check
// Tells a browser that is too old for the other scripts so. This one is a classic script in ES5, which any can run.

(function () {
  // The cause of an error came with Safari 15 and Firefox 91, and MathML with Chrome 109.
  var isRecent = "cause" in Error.apply(null, /** @type {any} */ (["", { cause: 1 }])) && "MathMLElement" in window;
  var notice = document.getElementById("old-browser");
  if (notice && !isRecent) notice.removeAttribute("hidden");
})();
