// Loads the bundle with the code that V8 compiled for it at build time, which halves the start of every thread.
// Another version of Node rejects that code, and compiles the source as usual.
const { existsSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const filename = join(__dirname, "bundle.js");
const cache = join(__dirname, "bundle.cache");
const script = new Script(readFileSync(filename, "latin1"), {
  filename,
  cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
});
const bundle = script.runInThisContext()(require, (name) => import(name), pathToFileURL(filename).href);

module.exports = { entries: bundle.ENTRIES, script, cache };
