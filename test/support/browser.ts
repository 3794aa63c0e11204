import { existsSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { folderWith } from "./folders.js";

export function programPath(...names) {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find(existsSync);
}

export const CHROMIUM = process.env.CHROMIUM || programPath("chromium", "chromium-browser");

export function launch() {
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"];
  return chromium.launch({ executablePath: CHROMIUM, args });
}

/** Opens `html` from a file. The test fails if the page logs anything, throws, opens a dialog or asks for a resource. */
export async function openPage(browser, html) {
  const url = pathToFileURL(join(folderWith(), "report.html"));
  writeFileSync(url, html);
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, offline: true });
  const troubles = [];
  page.on("console", (message) => troubles.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => troubles.push(`error: ${error.message}`));
  page.on("dialog", (dialog) => troubles.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  page.on("request", (request) => request.url() !== url.href && troubles.push(`request: ${request.url()}`));
  onTestFinished(async () => {
    await page.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(url.href);
  return page;
}

/** Waits until the page has drawn what is due. Plots take a frame to measure, and another to draw. */
export async function settle(page) {
  for (let frame = 0; frame < 3; frame++) await page.evaluate(() => new Promise(requestAnimationFrame));
}

export async function rowsOf(page, table) {
  return page
    .locator(`table[aria-label="${table}"] tbody tr`)
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
}
