// Uses the map's page as a reader would, and holds what it shows against `fitalloc blocks`.
"use strict";
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { statSync, writeFileSync } = require("node:fs");
const { Chromium } = require("./chromium.js");
const { leastDistance, VISIONS } = require("./vision.js");

const { FITALLOC, LAYOUT } = process.env;
const HOSTILE = `</script><!--<script>"'&<img src=x onerror=window.hacked=1>\x1b[31m\u202e`;
const USED = "#1d4f91", ABSENT = "#6aa9ee", RETURNED = "#fdeccb";
const ROVER = "#b5174f", HIGHLIGHT = "#43127a";
let page;

const fitalloc = (...words) => execFileSync(FITALLOC, words, { encoding: "utf8", maxBuffer: 1 << 28 });
const count = (number) => number.toLocaleString("en-US");

const heaps = new Map();
async function openHeap(blocks, flags = [], words = []) {
    const key = JSON.stringify([blocks, flags, words]), name = `heap${heaps.size}`;
    if (!heaps.has(key)) {
        const said = fitalloc("run", "--no-cache", ...flags, "--dump", name, "--", LAYOUT, String(blocks), ...words);
        fitalloc("map", name, "-o", `${name}.html`);
        const places = Object.fromEntries(said.trim().split("\n").map((line) => line.split(" ")));
        heaps.set(key, { name, ...places });
    }
    const heap = heaps.get(key);
    await page.open(`${heap.name}.html`);
    return heap;
}

function blocksOf(heap, ...filters) {
    return fitalloc("blocks", "--json", ...filters, heap.name).trim().split("\n").map((line) => JSON.parse(line));
}

const blockAt = (heap, address) => blocksOf(heap).find((block) => block.address === address);
const middleOf = (block) => block.offset + block.size / 2;
const viewOf = () => page.call(() => ({ ...view, rows: data.rows }));

async function pointOf(offset) {
    const { start, rowBytes, rows } = await viewOf(), box = await page.box("#rows");
    const row = (offset - start) / rowBytes;
    assert(row >= 0 && row < rows, `offset ${offset} is out of view`);
    return { x: box.x + (row % 1) * box.width, y: box.y + ((Math.floor(row) + 0.4) * box.height) / rows };
}

function colourAt(point) {
    return page.call(({ x, y }) => {
        const canvas = document.getElementById("blocks"), box = canvas.getBoundingClientRect();
        const { data } = canvas.getContext("2d").getImageData(
            (x - box.x) * devicePixelRatio, (y - box.y) * devicePixelRatio, 1, 1);
        return `#${[...data.slice(0, 3)].map((value) => value.toString(16).padStart(2, "0")).join("")}`;
    }, point);
}

async function tipAt(point) {
    await page.hover(point);
    return page.text("#tip");
}

function assertDescribes(text, block) {
    const state = { used: "Used block", hole: "Hole", cached: "Cached block" }[block.state];
    assert(text.startsWith(`${state} of ${count(block.size)} bytes`), text);
    assert(text.includes(`address ${block.address}, offset ${block.offset}\n`), text);
}

async function goTo(place) {
    await page.type("#place", String(place));
    await page.press("Enter", "\r");
}

const frame = (name) => `#flame button[aria-label^="${name} "]`;
const markedFrames = () => page.call(() =>
    [...document.querySelectorAll('#flame [aria-pressed="true"]')].map(({ ariaLabel }) => ariaLabel.split(" ")[0]));

function choose(id, value) {
    return page.call((id, value) => {
        document.getElementById(id).value = value;
        document.getElementById(id).dispatchEvent(new Event("change"));
    }, id, value);
}

const tests = {
    async is_one_offline_file_with_the_figures_of_show() {
        const heap = await openHeap(20000), shown = JSON.parse(fitalloc("show", "--json", heap.name));
        assert.equal(page.requests.length, 1);
        const figures = await page.text("#figures");
        assert(figures.includes(`used blocks\n${count(shown.used_blocks)}\n`), figures);
        assert(figures.includes(`holes\n${count(shown.holes)}\n`), figures);
        assert.match(await page.text("h1"), /next fit/i);
        assert.match(await page.text("#legend"),
                     /used[^]*used, not resident[^]*cached[^]*hole, resident[^]*hole, returned[^]*rover/);
        assert.equal(await page.text("#notices"), "");
        assert.equal(await page.text("#sites"), "");
    },

    async colours_and_tips_show_state_and_residency_at_any_resolution() {
        for (const [width, scale] of [[1100, 2], [1333, 1.25], [1400, 1]]) {
            await page.resize(width, 900, scale);
            const heap = await openHeap(20000);
            for (const [address, colour, residency] of [[heap.touched, USED, /all resident/],
                    [heap.untouched, ABSENT, /KiB resident/], [heap.hole, RETURNED, /KiB resident/]]) {
                const block = blockAt(heap, address), point = await pointOf(middleOf(block));
                assert.equal(await colourAt(point), colour);
                const tip = await tipAt(point);
                assertDescribes(tip, block);
                assert.match(tip, residency);
            }
            assert.equal(await tipAt({ x: 2, y: 2 }), "");
        }
    },

    async the_wheel_zooms_about_the_pointer_down_to_single_blocks() {
        const heap = await openHeap(20000), blocks = blocksOf(heap);
        const target = middleOf(blocks[7000]), point = await pointOf(target), whole = await viewOf();
        for (let rowBytes = whole.rowBytes / 2; rowBytes >= 512; rowBytes /= 2) {
            await page.wheel(point, -120);
            assert.equal((await viewOf()).rowBytes, rowBytes);
        }
        assert.equal(await page.text("#scale"), "512 B a row");
        const { start } = await viewOf(), moved = await pointOf(target);
        assert(Math.abs(moved.y - point.y) < 1 && Math.abs(moved.x - point.x) < 150);
        for (const block of blocks.filter(({ offset }) => offset > start).slice(20, 28)) {
            const inside = await pointOf(block.offset + block.size - 4);
            assertDescribes(await tipAt(inside), block);
            assert.equal(await colourAt(inside) === USED, block.state === "used");
        }
        await page.click("#whole");
        assert.deepEqual(await viewOf(), whole);
    },

    async buttons_keys_dragging_and_the_overview_move_the_view() {
        await openHeap(20000);
        const whole = await viewOf();
        await page.click("#zoom-in");
        await page.press("+");
        const near = await viewOf(), box = await page.box("#rows");
        assert.equal(near.rowBytes, whole.rowBytes / 4);
        await page.press("ArrowDown");
        assert.equal((await viewOf()).start, near.start + near.rowBytes);
        const from = { x: box.x + 100, y: box.y + 100 };
        await page.drag(from, { x: from.x, y: from.y + (3 * box.height) / near.rows });
        assert.equal((await viewOf()).start, near.start - 2 * near.rowBytes);
        assert.equal(await page.text("#selection"), "");
        const strip = await page.box("#overview"), left = { x: strip.x + 2, y: strip.y + 5 };
        await page.drag(left, left);
        assert.equal((await viewOf()).start, 0);
        await page.click("#zoom-out");
        assert.equal((await viewOf()).rowBytes, whole.rowBytes / 2);
    },

    async finds_the_rover_the_largest_hole_and_an_address() {
        const heap = await openHeap(20000), { rover } = JSON.parse(fitalloc("show", "--json", heap.name));
        await page.click("#to-rover");
        assertDescribes(await page.text("#selection div"), blocksOf(heap).find(({ offset }) => offset === rover));
        assert.match(await page.text("#selection"), /the rover names this hole/);
        assert.equal(await colourAt(await pointOf(rover)), ROVER);
        await page.click("#to-largest");
        assertDescribes(await page.text("#selection div"), blockAt(heap, heap.hole));
        await goTo(`0x${(BigInt(heap.culprit) + 70000n).toString(16)}`);
        assertDescribes(await page.text("#selection div"), blockAt(heap, heap.culprit));
        await goTo("0x10");
        assert.equal(await page.text("#scale"), "outside the arena");
        await goTo("here");
        assert.equal(await page.text("#scale"), "not an address or offset");
    },

    async a_frame_lights_its_blocks_and_a_block_shows_its_stack() {
        const heap = await openHeap(20000, ["--sites"]);
        const culprit = await pointOf(middleOf(blockAt(heap, heap.culprit)));
        const other = await pointOf(middleOf(blockAt(heap, heap.touched)));
        assert.match(await tipAt(culprit), /70,001 bytes requested[^]*plant_culprit \(layout\.c:\d+\)\nmain/);
        const whole = (await page.box(frame("all"))).width;
        await page.click(frame("plant_culprit"));
        assert.equal((await page.box(frame("plant_culprit"))).width, whole);
        assert.match(await page.text("#site-status"), /^plant_culprit: 68\.4 KiB, [\d.]+% of the live bytes$/);
        assert.equal(await colourAt(culprit), HIGHLIGHT);
        assert(![HIGHLIGHT, USED].includes(await colourAt(other)));
        await page.drag(other, other);
        assert.equal(await colourAt(other), HIGHLIGHT);
        assert.notEqual(await colourAt(culprit), HIGHLIGHT);
        await page.drag(culprit, culprit);
        assert.match(await page.text("#selection"), /plant_culprit \(layout\.c:\d+\)\nmain/);
        assert.deepEqual(await markedFrames(), ["main", "plant_culprit"]);
        await page.press("Escape");
        assert.equal(await colourAt(other), USED);
        await page.type("#site-filter", "CULPRIT");
        await page.settle();
        assert.equal(await colourAt(culprit), HIGHLIGHT);
        assert.deepEqual(await markedFrames(), ["plant_culprit"]);
    },

    async frames_are_as_wide_as_each_measure_says() {
        fitalloc("run", "--sites", "--dump", "culprit", "--", LAYOUT.replace(/map\/layout$/, "sites/culprit"));
        fitalloc("map", "culprit", "-o", "culprit.html");
        await page.open("culprit.html");
        const keys = { bytes: "live_bytes", resident: "resident_bytes", blocks: "blocks", pinned: "pinned_bytes",
                       allocations: "allocations", allocated: "allocated_bytes" };
        for (const order of ["callers", "sites"]) {
            await choose("site-order", order);
            for (const [measure, key] of Object.entries(keys)) {
                await choose("site-measure", measure);
                const ranking = JSON.parse(fitalloc("sites", "--json", "--by", measure, "culprit"));
                const name = ranking.sites[0].headline.function;
                const sum = ranking.sites.filter(({ frames }) => frames.slice(0, order === "sites" ? 1 : undefined)
                    .some((place) => place.function === name)).reduce((bytes, site) => bytes + site[key], 0);
                const all = await page.box(frame("all")), box = await page.box(`${frame(name)}[style^="left: 0%"]`);
                assert(Math.abs(box.width - (all.width * sum) / ranking[key]) < 1, `${order} ${measure}`);
                assert.equal(box.y < (await page.box(frame("main"))).y, order === "sites");
            }
        }
    },

    async a_sample_is_marked_as_one() {
        process.env.FITALLOC_SAMPLE = "64K";
        const heap = await openHeap(20001).finally(() => delete process.env.FITALLOC_SAMPLE);
        assert.match(await page.text("#notices"), /estimated from one sample for each 64\.0 KiB/);
        assert.match(await page.text(frame("all")), /^all ~[\d.]+ MiB$/);
        await goTo(blocksOf(heap, "--state", "used").find(({ site }) => !site).offset);
        assert.match(await page.text("#selection"), /not sampled/);
        await goTo(heap.culprit);
        assert.deepEqual(await markedFrames(), ["main", "plant_culprit"]);
    },

    async draws_replays_which_have_no_residency_and_may_be_empty() {
        writeFileSync("tiny.rep", "0\n2\n3\n1\na 0 100\na 1 200\nf 0\n");
        fitalloc("replay", "--dump", "tiny", "tiny.rep");
        fitalloc("map", "tiny", "-o", "tiny.html");
        await page.open("tiny.html");
        const block = blocksOf({ name: "tiny" })[1], point = await pointOf(block.offset + 8);
        assertDescribes(`${await tipAt(point)}\n`, block);
        assert.doesNotMatch(await page.text("body"), /resident|returned/);

        fitalloc("run", "--dump", "empty", "--", LAYOUT.replace(/layout$/, "odd"), "empty");
        fitalloc("map", "empty", "-o", "empty.html");
        await page.open("empty.html");
        await page.press("+");
        assert.equal(await tipAt(point), "");
        assert.match(await page.text("#figures"), /used blocks\n0\n/);
        assert.doesNotMatch(await page.text("body"), /NaN|undefined/);
    },

    async a_hostile_command_line_stays_text() {
        const heap = await openHeap(100, [], [HOSTILE]), command = await page.text("#command");
        assert(command.includes("</script><!--<script>") && command.includes("<img src=x"), command);
        assert.doesNotMatch(command, /[\x1b\u202e]/);
        assert.deepEqual(await page.call(() => [window.hacked, document.images.length]), [null, 0]);
        fitalloc("map", heap.name, "-o", "hostile.svg");
        await page.open("hostile.svg");
        assert.equal(await page.call(() => document.querySelectorAll("parsererror, script, img").length), 0);
        assert.match(await page.call(() => document.documentElement.textContent), /<\/script><!--/);
    },

    async a_million_blocks_stand_alone_and_hovering_repaints_none() {
        const heap = await openHeap(1000000, ["--sites"]);
        assert(statSync(`${heap.name}.html`).size < 10e6);
        assert.equal(await page.text("#notices"), "");
        const [block] = blocksOf(heap, "--at", heap.touched);
        await goTo(block.offset - 1);
        assert.match(await page.text("#selection div"), /^Used block of \d+ bytes/);
        await page.call(() => {
            window.paints = 0;
            CanvasRenderingContext2D.prototype.putImageData = () => window.paints++;
        });
        assertDescribes(await tipAt(await pointOf(block.offset + 100)), block);
        assert.equal(await page.call(() => window.paints), 0);
        await page.call(() => [2, 2, 2].forEach(() => zoom(0.5, 0.5)));
        await page.settle();
        assert.equal(await page.call(() => window.paints), 1);
    },

    async more_blocks_are_grouped_and_the_page_says_so() {
        const heap = await openHeap(2100000), shown = JSON.parse(fitalloc("show", "--json", heap.name));
        assert.match(await page.text("#notices"), /^Aggregated: .* groups of up to 22\./);
        assert.match(await tipAt(await pointOf(5e7)), /^Group of \d+ blocks[^]*used: \d+[^]*holes: \d+/);
        const sums = await page.call(() => [...measure(0, data.mappedBytes, 1, null)]);
        assert.equal(Math.round(sums[0] + sums[1]), shown.used_bytes);
        assert.equal(Math.round(sums[3] + sums[4]), shown.hole_bytes);
        await goTo(heap.culprit);
        assertDescribes(await page.text("#selection div"), blocksOf(heap, "--at", heap.culprit)[0]);
    },

    async colour_blind_readers_can_tell_the_legend_apart() {
        await openHeap(100);
        const colours = await page.call(() => [...document.querySelectorAll("#legend .swatch")]
            .map((swatch) => getComputedStyle(swatch).backgroundColor.match(/\d+/g).map(Number)));
        assert.equal(colours.length, 6);
        for (const vision of VISIONS) assert(leastDistance(colours, vision) > 20, `${vision}: ${leastDistance(colours, vision)}`);
        assert(leastDistance([[200, 80, 60], [110, 140, 50]], "deuteranopia") < 20, "red and green must fail");
    },
};

async function main() {
    page = await Chromium.start();
    for (const [name, test] of Object.entries(tests).filter(([name]) => name.includes(process.argv[2]))) {
        try {
            await test();
            assert.deepEqual(page.errors, []);
            console.log(`ok ${name}`);
        } catch (error) {
            console.log(`not ok ${name}\n${[error.stack, ...page.errors].join("\n").replace(/^/gm, "    ")}`);
            process.exitCode = 1;
        }
        page.errors = [];
    }
    await page.stop();
}

main();
