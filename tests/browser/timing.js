// Prints the median times to open a map and to repaint its whole arena, as two table cells.
"use strict";
const { Chromium } = require("./chromium.js");

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1].toFixed(0);

async function main() {
    const page = await Chromium.start(), opens = [], repaints = [];
    for (let i = 0; i < 3; i++) {
        await page.open(process.argv[2]);
        opens.push(await page.call(() => performance.now()));
    }
    for (let i = 0; i < 15; i++)
        repaints.push(await page.call(() => {
            const started = performance.now();
            paint();
            return performance.now() - started;
        }));
    await page.stop();
    console.log(`${median(opens)} ms | ${median(repaints)} ms`);
}

main();
