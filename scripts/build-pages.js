// Writes dist/report.html, calibration.html and plan.html, which each take a record, live.html, and the static site
// dist/viewer/. Runs after tsc.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { bundle } from "./bundle.js";

const ICON = `data:image/svg+xml,${encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="M8 0l8 8-8 8-8-8z" fill="#1f66e0"/></svg>',
)}`;
const CREDITS = `/*! Includes three.js, (c) the three.js authors, and uPlot, (c) Leon Sorokin, each under the MIT licence. */\n`;

const read = (...files) => files.map((file) => readFileSync(file, "utf8")).join("\n");
const SHEETS = ["theme", "views", "scenes", "tables", "paper"].map((name) => `ts/viewer/views/${name}.css`);
const style = read("node_modules/uplot/dist/uPlot.min.css", ...SHEETS);
const hash = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

/** The policy lets the page load what `sources` name, and connect to nothing. */
const page = (sources, head, body) => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; ${sources}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>viral-fusion</title>
<link rel="icon" href="${ICON}">
${head}
<body>
<noscript>This page needs JavaScript.</noscript>
${body}
</html>
`;

async function writeReport(name, credits = "", moreSources = "") {
  const [{ code }] = await bundle(`viewer/${name}/page`, { format: "iife", minify: true });
  const script = credits + code;
  if (/<\/script|<!--/i.test(script)) throw new Error("The report's script holds text that would end its element.");
  const body = `<script id="record" type="application/json"></script>\n<script>${script}</script>`;
  const sources = `script-src ${hash(script)}; style-src ${hash(style)}${moreSources}`;
  writeFileSync(`dist/${name}.html`, page(sources, `<style>${style}</style>`, body));
}

async function writeViewer() {
  const [[main], worker] = await Promise.all([
    bundle("viewer/app/main", { minify: true }),
    bundle("viewer/tasks/worker", { chunkFileNames: "[name]-[hash].js" }),
  ]);
  const files = {
    "index.html": page(
      "script-src 'self' 'wasm-unsafe-eval'; style-src 'self'",
      '<link rel="stylesheet" href="viewer.css">',
      '<script type="module" src="main.js"></script>',
    ),
    "viewer.css": style + read("ts/viewer/app/app.css"),
    "main.js": CREDITS + main.code,
    "NOTICE.txt": read("NOTICE", "LICENSE"),
    ...Object.fromEntries(worker.map(({ fileName, code }) => [fileName, code])),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(`dist/viewer/${name}`, text);
}

export async function buildPages() {
  mkdirSync("dist/viewer", { recursive: true });
  await Promise.all([
    writeReport("report", CREDITS),
    writeReport("calibration"),
    writeReport("plan"),
    writeReport("live", CREDITS, "; connect-src 'self'"),
    writeViewer(),
  ]);
}
