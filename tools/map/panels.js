/* The text around the picture. Whatever came from the dump is set as text, never as markup. */
"use strict";

const STATE_NAMES = ["Used block", "Hole", "Cached block"];
const STATE_PLURALS = ["used", "holes", "cached"];
const TIP_FRAMES = 12;

/** @param {string} tag @param {string} className @param {...(Node | string)} children @returns {HTMLElement} */
function element(tag, className, ...children) {
    const made = document.createElement(tag);
    made.className = className;
    made.append(...children);
    return made;
}

/** @param {number} bytes @returns {string} */
function exactSizeText(bytes) {
    return `${countText(bytes)} bytes` + (bytes >= 1024 ? ` (${sizeText(bytes)})` : "");
}

/** @param {number} entry @returns {string[]} a heading, and the lines below it */
function blockLines(entry) {
    const offset = heap.offsets[entry], state = heap.states[entry];
    const address = (BigInt(data.firstPointer) + BigInt(offset)).toString(16);
    const lines = [`${STATE_NAMES[state]} of ${exactSizeText(entrySize(entry))}`,
                   `address 0x${address}, offset ${offset}`];
    if (offset === data.rover) lines.push("the rover names this hole");
    if (heap.sites[entry]) lines.push(`${countText(heap.requests[entry])} bytes requested`);
    return lines;
}

/** @param {number} entry @returns {string[]} a heading, and the lines below it */
function groupLines(entry) {
    const blocks = heap.groupBlocks.subarray(entry * STATES), bytes = heap.groupBytes.subarray(entry * STATES);
    const total = blocks[USED] + blocks[HOLE] + blocks[CACHED];
    return [`Group of ${countText(total)} blocks, ${exactSizeText(entrySize(entry))}`,
            `offsets ${heap.offsets[entry]} to ${heap.offsets[entry + 1]}`,
            ...[USED, HOLE, CACHED].filter((state) => blocks[state]).map((state) =>
                `${STATE_PLURALS[state]}: ${countText(blocks[state])}, ${sizeText(bytes[state])}`)];
}

/** @param {number} site @param {number} most @returns {HTMLElement[]} */
function stackLines(site, most) {
    const { stack, headline } = allSites[site];
    /* The headline is always in view, however much library code lies before it. */
    const first = headline >= most - 1 ? headline - 2 : 0, left = stack.length - first - most;
    const lines = stack.slice(first, first + most).map((frame, index) =>
        element("div", first + index === headline ? "frame heading" : "frame", frameText(frame)));
    if (first > 0) lines.unshift(element("div", "frame faint", `${first} frames of library code`));
    if (left > 0) lines.push(element("div", "frame faint", `and ${left} more`));
    return lines;
}

/** @param {number} entry @param {number} mostFrames @returns {HTMLElement[]} */
function describeEntry(entry, mostFrames) {
    const grouped = heap.states[entry] === GROUP, site = heap.sites[entry];
    const [heading, ...lines] = grouped ? groupLines(entry) : blockLines(entry);
    const resident = residentBytes(entry);
    const share = resident === entrySize(entry) ? "all" : resident ? sizeText(resident) : "not";
    if (data.kinds[KIND.returned].label) lines.push(`${share} resident`);
    if (site) lines.push(grouped ? "its largest used block was allocated at" : "allocated at");
    else if (data.estimated && heap.states[entry] === USED) lines.push("not sampled, so its site is unknown");
    return [element("div", "heading", heading), ...lines.map((line) => element("div", "", line)),
            ...(site ? stackLines(site, mostFrames) : [])];
}

/** @param {HTMLElement[]} content none hides the tip @param {MouseEvent} event */
function showTip(content, event) {
    const tip = byId("tip"), margin = 16;
    tip.hidden = content.length === 0;
    tip.replaceChildren(...content);
    tip.style.left = "0";
    const { offsetWidth: width, offsetHeight: height } = tip, { clientX: x, clientY: y } = event;
    const left = x + margin + width < innerWidth ? x + margin : x - margin - width;
    tip.style.left = `${Math.max(0, left)}px`;
    tip.style.top = `${Math.max(0, Math.min(y + margin, innerHeight - height - margin))}px`;
}

/** @param {HTMLElement} swatch @param {string} label @param {...string} figures */
function addLegendRow(swatch, label, ...figures) {
    const cells = figures.map((figure) => element("td", "", figure));
    byId("legend").append(element("tr", "", element("td", "", swatch, label), ...cells));
}

/** @returns {void} */
function fillPanels() {
    document.title = byId("title").textContent = data.title;
    byId("command").textContent = data.command;
    for (const { label, value } of data.figures)
        byId("figures").append(element("div", "", element("dt", "", label), element("dd", "", value)));
    byId("notices").append(...data.notices.map((notice) => element("p", "", notice)));
    for (const kind of data.kinds.filter(({ label }) => label)) {
        const swatch = element("span", "swatch");
        swatch.style.background = colour(kind.colour);
        const percent = (100 * kind.bytes) / (data.mappedBytes || 1);
        addLegendRow(swatch, kind.label, sizeText(kind.bytes), `${percent.toFixed(0)}%`);
    }
    addLegendRow(element("span", "swatch rover"), "rover", data.rover === null ? "none" : `at ${sizeText(data.rover)}`, "");
    byId("site-measure").append(...data.measures.map(({ name, label }) => new Option(label, name)));
    byId("sites").hidden = data.sites.length === 0;
}
