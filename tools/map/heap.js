/* The heap that the page carries. entries.h describes the encoding. */
"use strict";

/**
 * @typedef {Object} PageData with the members of SiteData in stacks.js
 * @property {string} title
 * @property {string} command
 * @property {{label: string, value: string}[]} figures
 * @property {string[]} notices
 * @property {{label: string, colour: string, bytes: number}[]} kinds as in kinds.h; the label
 *     is empty for a kind that the dump cannot tell apart
 * @property {string} firstPointer what malloc would return for a block at offset 0
 * @property {number} mappedBytes the arena, as far as a bad tag
 * @property {number | null} rover
 * @property {number | null} largestHole
 * @property {number} rows
 * @property {number} rowBytes in the view of the whole arena
 * @property {boolean} grouped
 * @property {number} entryCount
 * @property {string} entries
 * @property {number} cellBytes
 * @property {number} cellSkew how far into its cell offset 0 lies
 * @property {string} cells
 *
 * @typedef {Object} Heap an entry is a block or a group of blocks
 * @property {Float64Array} offsets where each entry starts, and then where the last one ends
 * @property {Uint8Array} states
 * @property {Uint32Array} sites 1 + an index in `data.sites`, or 0
 * @property {Float64Array} requests
 * @property {Uint32Array} groupBlocks STATES figures an entry; empty if there are no groups
 * @property {Float64Array} groupBytes likewise
 * @property {Uint8Array} cells
 */

const USED = 0, HOLE = 1, CACHED = 2, GROUP = 3, STATES = 3;
const KIND = { used: 0, absent: 1, cached: 2, hole: 3, returned: 4, highlight: 5, count: 6 };
const BLOCK_UNIT = 16, TAG_BYTES = 8, CELL_FULL = 255;

/** @type {PageData} */
const data = JSON.parse(document.getElementById("data").textContent);

/** @param {string} text @returns {Uint8Array} */
function fromBase64(text) {
    const binary = atob(text);
    const bytes = new Uint8Array(binary.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
    return bytes;
}

/**
 * Multiplies where C would shift, as sizes pass 32 bits.
 * @param {Uint8Array} bytes @returns {() => number} a reader of varints
 */
function varints(bytes) {
    let at = 0;
    return () => {
        let value = 0;
        for (let weight = 1; ; weight *= 128) {
            const byte = bytes[at++];
            value += (byte & 127) * weight;
            if (!(byte & 128)) return value;
        }
    };
}

/** @returns {Heap} */
function readHeap() {
    const count = data.entryCount, hasSites = data.sites.length > 0;
    const next = varints(fromBase64(data.entries));
    const offsets = new Float64Array(count + 1), states = new Uint8Array(count);
    const sites = new Uint32Array(count), requests = new Float64Array(hasSites ? count : 0);
    const groupBlocks = new Uint32Array(data.grouped ? count * STATES : 0);
    const groupBytes = new Float64Array(groupBlocks.length);
    for (let i = 0; i < count; i++) {
        const head = next(), state = head % 4, size = Math.floor(head / 4) * BLOCK_UNIT;
        states[i] = state;
        offsets[i + 1] = offsets[i] + size;
        for (let part = 0; state === GROUP && part < STATES; part++) {
            groupBlocks[i * STATES + part] = next();
            groupBytes[i * STATES + part] = next() * BLOCK_UNIT;
        }
        if (hasSites && (state === USED || state === GROUP)) sites[i] = next();
        if (state === USED && sites[i]) requests[i] = size - next();
    }
    return { offsets, states, sites, requests, groupBlocks, groupBytes, cells: fromBase64(data.cells) };
}

const heap = readHeap();

/** @param {number} offset @returns {number} the entry that holds it, or -1 */
function entryAt(offset) {
    if (!(offset >= 0 && offset < data.mappedBytes)) return -1;
    let low = 0, high = data.entryCount - 1;
    while (low < high) {
        const middle = (low + high + 1) >>> 1;
        if (heap.offsets[middle] <= offset) low = middle;
        else high = middle - 1;
    }
    return low;
}

/** @param {number} entry @returns {number} */
function entrySize(entry) {
    return heap.offsets[entry + 1] - heap.offsets[entry];
}

/**
 * Divides a stretch of the arena among columns, and adds up the bytes of each kind in each.
 * @param {number} start @param {number} span @param {number} columns
 * @param {Uint8Array | null} litSites 1 for each site to count as KIND.highlight
 * @returns {Float64Array} KIND.count figures a column
 */
function measure(start, span, columns, litSites) {
    const sums = new Float64Array(columns * KIND.count);
    const { offsets, states, sites, groupBytes, cells } = heap, { cellBytes, cellSkew } = data;
    const end = Math.min(start + span, data.mappedBytes);
    let entry = entryAt(start), cell = Math.floor((start + cellSkew) / cellBytes), column = 0;
    for (let at = start; at < end; ) {
        const columnEnd = start + ((column + 1) * span) / columns;
        const cellEnd = (cell + 1) * cellBytes - cellSkew;
        const stop = Math.min(columnEnd, cellEnd, end);
        let used = 0, hole = 0, cached = 0, lit = 0;
        while (at < stop) {
            const entryEnd = offsets[entry + 1], state = states[entry];
            const length = (entryEnd < stop ? entryEnd : stop) - at;
            let live = 0;
            if (state === USED) live = length;
            else if (state === HOLE) hole += length;
            else if (state === CACHED) cached += length;
            else {
                const part = length / (entryEnd - offsets[entry]);
                live = part * groupBytes[entry * STATES + USED];
                hole += part * groupBytes[entry * STATES + HOLE];
                cached += part * groupBytes[entry * STATES + CACHED];
            }
            if (litSites && litSites[sites[entry]]) lit += live;
            else used += live;
            at = entryEnd < stop ? entryEnd : stop;
            if (at === entryEnd) entry++;
        }
        const resident = cells[cell] / CELL_FULL, base = column * KIND.count;
        sums[base + KIND.used] += used * resident;
        sums[base + KIND.absent] += used * (1 - resident);
        sums[base + KIND.cached] += cached;
        sums[base + KIND.hole] += hole * resident;
        sums[base + KIND.returned] += hole * (1 - resident);
        sums[base + KIND.highlight] += lit;
        if (at >= cellEnd) cell++;
        if (at >= columnEnd) column++;
    }
    return sums;
}

/** @param {number} entry @returns {number} how many of its bytes lie in resident pages */
function residentBytes(entry) {
    const start = heap.offsets[entry] + data.cellSkew, end = start + entrySize(entry);
    let bytes = 0;
    for (let cell = Math.floor(start / data.cellBytes); cell * data.cellBytes < end; cell++) {
        const from = Math.max(start, cell * data.cellBytes);
        bytes += ((Math.min(end, (cell + 1) * data.cellBytes) - from) * heap.cells[cell]) / CELL_FULL;
    }
    return Math.round(bytes);
}
