// Copies the page's view library from node_modules into the package, which so needs no Node and no network.
// With --check, it only tells whether the copies are those of the versions in package.json.

import { readFileSync, writeFileSync } from "node:fs";

const TARGET = "src/jamak/web/static/vendor";
const SOURCES = {
  "preact.js": "preact/dist/preact.mjs",
  "hooks.js": "preact/hooks/dist/hooks.mjs",
  "preact.LICENSE": "preact/LICENSE",
  "htm.js": "htm/dist/htm.mjs",
  "htm.LICENSE": "htm/LICENSE",
};

const read = (path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");

for (const [name, source] of Object.entries(SOURCES)) {
  // A browser finds a package by name only through an inline script, which the page's security policy forbids.
  const text = read(`node_modules/${source}`)
    .replace('from"preact"', 'from"./preact.js"')
    .replace(/\/\/# sourceMappingURL=.*\n?/, "");
  if (!process.argv.includes("--check")) {
    writeFileSync(`${TARGET}/${name}`, text);
  } else if (read(`${TARGET}/${name}`) !== text) {
    console.error(`${TARGET}/${name} differs from ${source}: run "npm run vendor"`);
    process.exitCode = 1;
  }
}
