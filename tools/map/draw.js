/* Paints a view of the heap. */
"use strict";

/**
 * @typedef {Object} View
 * @property {number} start the offset at the top left
 * @property {number} rowBytes
 * @property {Uint8Array | null} lit 1 for each highlighted site
 */

/** From the foot of a row upwards. */
const STACKING = [KIND.highlight, KIND.used, KIND.absent, KIND.cached, KIND.hole, KIND.returned];
const ROW_GAP = 2, EDGE_MIN_WIDTH = 5, LABEL_MIN_HEIGHT = 9, ROVER_SIZE = 7, FADE = 0.6;

/** @param {string} name @param {number} fade towards white @returns {number} an ImageData pixel */
function pixel(name, fade) {
    const faded = channels(name).map((value) => value + (255 - value) * fade);
    return new Uint32Array(Uint8Array.of(...faded, 255).buffer)[0];
}

/**
 * Clears a canvas and gives it the screen's resolution. Drawing is in CSS pixels.
 * @param {HTMLCanvasElement} canvas @returns {CanvasRenderingContext2D}
 */
function freshContext(canvas) {
    canvas.width = Math.max(1, Math.round(canvas.clientWidth * devicePixelRatio));
    canvas.height = Math.max(1, Math.round(canvas.clientHeight * devicePixelRatio));
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    return context;
}

/**
 * Stacks the kinds in each pixel column. A column with any used byte shows it, as the smallest
 * blocks are often those that keep large holes apart.
 * @param {HTMLCanvasElement} canvas @param {View} view @param {number} rows
 * @returns {CanvasRenderingContext2D}
 */
function paintShares(canvas, view, rows) {
    const context = freshContext(canvas), { width, height } = canvas;
    const sums = measure(view.start, view.rowBytes * rows, width * rows, view.lit);
    const image = context.createImageData(width, height), pixels = new Uint32Array(image.data.buffer);
    const palette = data.kinds.map((kind) => pixel(kind.colour, view.lit ? FADE : 0));
    palette[KIND.highlight] = pixel("highlight", 0);
    const gap = rows > 1 ? Math.round(ROW_GAP * devicePixelRatio) : 0;
    for (let row = 0; row < rows; row++) {
        const foot = Math.round(((row + 1) * height) / rows) - gap;
        const tall = foot - Math.round((row * height) / rows);
        const perByte = (tall * width) / view.rowBytes, least = Math.ceil(tall / 8);
        for (let x = 0; x < width; x++) {
            const base = (row * width + x) * KIND.count;
            for (let layer = 0, total = 0, y = 0; layer < KIND.count; layer++) {
                const kind = STACKING[layer], bytes = sums[base + kind];
                if (bytes === 0) continue;
                total += bytes;
                const floor = kind === KIND.highlight ? 3 * least : kind === KIND.used ? least : 0;
                const top = Math.min(tall, Math.max(floor, Math.round(total * perByte)));
                for (; y < top; y++) pixels[(foot - 1 - y) * width + x] = palette[kind];
            }
        }
    }
    context.putImageData(image, 0, 0);
    return context;
}

/**
 * The rectangles, one a row, that the visible part of a stretch of the arena covers.
 * @param {HTMLCanvasElement} canvas @param {View} view @param {number} start @param {number} end
 * @returns {{offset: number, x: number, y: number, width: number, height: number}[]}
 */
function rectangles(canvas, view, start, end) {
    const perByte = canvas.width / devicePixelRatio / view.rowBytes;
    const pitch = canvas.height / devicePixelRatio / data.rows, found = [];
    const from = Math.max(0, start - view.start);
    const to = Math.min(end - view.start, data.rows * view.rowBytes);
    for (let at = from; at < to; ) {
        const row = Math.floor(at / view.rowBytes), stop = Math.min(to, (row + 1) * view.rowBytes);
        const x = (at - row * view.rowBytes) * perByte, width = (stop - at) * perByte;
        found.push({ offset: view.start + at, x, y: row * pitch, width, height: pitch - ROW_GAP });
        at = stop;
    }
    return found;
}

/**
 * Parts the blocks that are wide enough to see, and writes their sizes where there is room.
 * @param {CanvasRenderingContext2D} context @param {View} view
 */
function paintEdges(context, view) {
    const { canvas } = context, { offsets, states } = heap;
    const least = (EDGE_MIN_WIDTH * view.rowBytes) / canvas.clientWidth;
    const end = Math.min(view.start + data.rows * view.rowBytes, data.mappedBytes);
    const paper = colour("paper"), ink = colour("ink");
    context.font = `10px ${colour("mono")}`;
    context.textBaseline = "middle";
    const letter = context.measureText("0").width;
    for (let entry = entryAt(view.start); entry >= 0 && offsets[entry] < end; entry++) {
        const size = offsets[entry + 1] - offsets[entry];
        if (size < least) continue;
        const parts = rectangles(canvas, view, offsets[entry], offsets[entry + 1]);
        context.fillStyle = paper;
        const { x, y, height, offset } = parts[0];
        if (offset === offsets[entry] && needsEdge(entry, least)) context.fillRect(Math.floor(x), y, 1, height + 1);
        if (states[entry] === GROUP) continue;
        const text = size < 1024 ? String(size) : sizeText(size);
        const room = parts.find((part) => part.width > text.length * letter + 8);
        if (!room || room.height < LABEL_MIN_HEIGHT) continue;
        context.fillStyle = isDark(entry, room.offset + least, view) ? paper : ink;
        context.fillText(text, room.x + 5, room.y + room.height / 2 + 1);
    }
}

/**
 * Colour parts the other neighbours, and a line would cover a very small one.
 * @param {number} entry @param {number} least the smallest size that gets an edge @returns {boolean}
 */
function needsEdge(entry, least) {
    return heap.states[entry - 1] === heap.states[entry] && entrySize(entry - 1) >= least / 2;
}

/** @param {number} entry @param {number} offset inside it @param {View} view @returns {boolean} */
function isDark(entry, offset, view) {
    if (view.lit) return view.lit[heap.sites[entry]] === 1;
    const cell = heap.cells[Math.floor((offset + data.cellSkew) / data.cellBytes)];
    return heap.states[entry] === USED && cell > CELL_FULL / 2;
}

/** @param {CanvasRenderingContext2D} context @param {View} view */
function paintRover(context, view) {
    if (data.rover === null) return;
    for (const { x, y } of rectangles(context.canvas, view, data.rover, data.rover + 1)) {
        context.beginPath();
        context.moveTo(x - ROVER_SIZE, y - 2);
        context.lineTo(x + ROVER_SIZE, y - 2);
        context.lineTo(x, y + 2 * ROVER_SIZE - 2);
        context.closePath();
        context.lineWidth = 3;
        context.strokeStyle = colour("paper");
        context.stroke();
        context.fillStyle = colour("rover");
        context.fill();
    }
}

/** @param {HTMLCanvasElement} canvas @param {View} view */
function paintRows(canvas, view) {
    const context = paintShares(canvas, view, data.rows);
    paintEdges(context, view);
    paintRover(context, view);
}

/**
 * Outlines entries on a canvas of its own, so that hovering repaints no block.
 * @param {HTMLCanvasElement} canvas @param {View} view @param {number[]} entries -1 for none
 */
function paintOutlines(canvas, view, entries) {
    const context = freshContext(canvas);
    for (const entry of entries.filter((index) => index >= 0))
        for (const part of rectangles(canvas, view, heap.offsets[entry], heap.offsets[entry + 1]))
            context.rect(part.x, part.y, Math.max(part.width, 1), part.height);
    for (const [name, width] of [["paper", 5], ["ink", 2]]) {
        context.strokeStyle = colour(name);
        context.lineWidth = width;
        context.stroke();
    }
}
