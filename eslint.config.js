import js from "@eslint/js";
import globals from "globals";

// These are neither linted nor type-checked. Every other script is, and starts with `// @ts-check`.
const UNCHECKED = [
  "static/js/{answers,board,cells,clipboard,comments,dom,fields,grid,http,import,keypad,marking,measure}.js",
  "static/js/{offline,queue,results,site,spreadsheet,submit,sync,team,vault,write}.js",
  "static/js/editor/{controls,curves,draft,form,main,measurements,session,teaching,trial,uncertainty}.js",
];

export default [
  { ignores: ["templates/", ".*/", ...UNCHECKED] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.browser, gettext: "readonly", interpolate: "readonly" } } },
];
