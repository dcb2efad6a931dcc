// Uses the page of `fitalloc compare` as a reader would, on a trace whose layout is known.
"use strict";
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { writeFileSync } = require("node:fs");
const { Chromium } = require("./chromium.js");

const HOSTILE = `<img src=x onerror="window.hacked=1">.rep`;
const BLOCKS = 4096, MIB = 1 << 20;

// Fills 1 MiB, frees its first quarter and every other block of its last half, then adds 1 MiB.
function writeTrace() {
    const lines = ["0", "0"];
    for (let id = 0; id < BLOCKS; id++) lines.push(`a ${id} 248`);
    for (let id = 0; id < BLOCKS; id++) if (id < BLOCKS / 4 || (id >= BLOCKS / 2 && id % 2 === 0)) lines.push(`f ${id}`);
    lines.push(`a ${BLOCKS} ${MIB - 8}`, ...Array(2047).fill("f -1"));
    writeFileSync(HOSTILE, `${lines.join("\n")}\n`);
}

const colourAt = (page, policy, call, offset) =>
    page.call((policy, call, offset) => {
        const plot = plots.find(({ pen }) => pen.canvas.id === policy);
        return [...plot.pen.getImageData(xOf(plot, call), yOf(plot, offset), 1, 1).data.slice(0, 3)];
    }, policy, call, offset);

async function check(page) {
    await page.open("page.html");
    assert.equal(await page.text("#subject"), HOSTILE);
    assert.equal(await page.call(() => window.hacked), undefined);
    assert.match(await page.text("table"), /best fit\s+2\.0 MiB/);

    const [USED, HOLE] = await page.call(() => [channels("used"), channels("returned")]);
    assert(HOLE[0] - USED[0] > 100);
    for (const policy of ["next", "first", "best", "worst"]) {
        assert.deepEqual(await colourAt(page, policy, 3000, MIB / 8), USED);
        assert.deepEqual(await colourAt(page, policy, 7500, MIB / 8), HOLE);
        assert.deepEqual(await colourAt(page, policy, 7500, (3 * MIB) / 8), USED);
        const [red] = await colourAt(page, policy, 7500, (3 * MIB) / 4);
        assert(Math.abs(red - (USED[0] + HOLE[0]) / 2) < 8, `a half-empty range has red ${red}`);
        assert.deepEqual(await colourAt(page, policy, 3000, 1.4 * MIB), [0, 0, 0]);
    }

    const chart = await page.box("#chart");
    await page.hover({ x: chart.right - 13, y: chart.y + 50 });
    assert.equal(await page.text("#call-text"), "8,192");
    assert.equal(await page.text("#live-text"), "1.5 MiB");
    assert.equal(await page.text("#first-caption"), "arena 2.0 MiB, 1,025 holes");
    await page.hover({ x: chart.x + 2, y: chart.y + 50 });
    assert.equal(await page.text("#next-text"), "64.0 KiB");

    await page.click("#own-scale");
    await page.resize(420, 800, 2);
    await page.settle();
    assert.deepEqual(await colourAt(page, "worst", 7500, MIB / 8), HOLE);
    assert(await page.call(() => document.documentElement.scrollWidth <= innerWidth));
    assert.deepEqual(page.errors, []);
    assert.equal(page.requests.length, 1);
}

async function main() {
    writeTrace();
    execFileSync(process.env.FITALLOC, ["compare", "-o", "page.html", HOSTILE]);
    const page = await Chromium.start(1300, 1500);
    try {
        await check(page);
    } finally {
        await page.stop();
    }
}

main();
