/* Draws the curves and pictures of a comparison. */
"use strict";

/**
 * @typedef {Object} History One policy's replay. Each array has an item for each column.
 * @property {string} name
 * @property {number[]} peakArena The most within the column.
 * @property {number[]} peakLive
 * @property {number[]} arena At the column's end, as are the rest.
 * @property {number[]} live
 * @property {number[]} holes
 * @property {number[]} rowBytes
 * @property {string[]} rows A character for each row: ZERO plus the share of it that is in blocks.
 *
 * @typedef {Object} Plot A canvas with axes. Lengths are in device pixels.
 * @property {CanvasRenderingContext2D} pen
 * @property {number} left
 * @property {number} top
 * @property {number} width
 * @property {number} height
 * @property {number} bytes The value at the top.
 * @property {ImageData} [drawn] All but the cursor.
 */

/** @type {{zero: number, full: number, calls: number[], policies: History[]}} */
const data = JSON.parse(byId("data").textContent ?? "");
const totalCalls = data.calls[data.calls.length - 1];
const slider = /** @type {HTMLInputElement} */ (byId("call"));
const ownScale = /** @type {HTMLInputElement} */ (byId("own-scale"));

const MARGIN = { left: 66, right: 12, top: 8, bottom: 24 };
/** Policies often tie, and a line that is dashed lets those below it show. */
const DASHES = [[], [], [7, 4], [2, 3]];

/** @type {Plot[]} */
let plots = [];

/** @param {number} call @returns {number} The column that holds it. */
function columnOf(call) {
    return Math.max(0, Math.min(Math.ceil(call / data.calls[0]), data.calls.length) - 1);
}

/** @param {Plot} plot @param {number} call @returns {number} */
const xOf = (plot, call) => plot.left + (plot.width * call) / totalCalls;

/** @param {Plot} plot @param {number} bytes @returns {number} */
const yOf = (plot, bytes) => plot.top + plot.height * (1 - bytes / plot.bytes);

/** @param {Plot} plot */
function drawSizeAxis(plot) {
    const { pen } = plot;
    const step = 2 ** Math.ceil(Math.log2(plot.bytes / 6));
    pen.textAlign = "right";
    pen.textBaseline = "middle";
    for (let bytes = 0; bytes <= plot.bytes; bytes += step) {
        const y = Math.round(yOf(plot, bytes));
        pen.fillStyle = colour("line");
        pen.fillRect(plot.left, y, plot.width, 1);
        pen.fillStyle = colour("faint");
        pen.fillText(sizeText(bytes).replace(".0", ""), plot.left - 6 * devicePixelRatio, y);
    }
}

/** @param {Plot} plot */
function drawCallAxis(plot) {
    const { pen } = plot;
    const least = Math.max(1, (totalCalls * 90 * devicePixelRatio) / plot.width);
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
    const bottom = plot.top + plot.height;
    pen.textAlign = "center";
    pen.textBaseline = "top";
    pen.fillStyle = colour("faint");
    for (let call = 0; call <= totalCalls; call += step) {
        const label = call ? countText(call) : "call 0";
        const x = Math.round(xOf(plot, call));
        pen.fillRect(x, bottom, 1, 4 * devicePixelRatio);
        const latest = pen.canvas.width - pen.measureText(label).width / 2;
        pen.fillText(label, Math.min(x, latest), bottom + 7 * devicePixelRatio);
    }
}

/** @param {string} id @param {number} bytes @returns {Plot} */
function startPlot(id, bytes) {
    const canvas = /** @type {HTMLCanvasElement} */ (byId(id));
    const scaled = (/** @type {number} */ length) => Math.round(length * devicePixelRatio);
    canvas.width = scaled(Math.max(canvas.clientWidth, 2 * MARGIN.left));
    canvas.height = scaled(canvas.clientHeight);
    const plot = {
        pen: /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")),
        left: scaled(MARGIN.left),
        top: scaled(MARGIN.top),
        width: canvas.width - scaled(MARGIN.left + MARGIN.right),
        height: canvas.height - scaled(MARGIN.top + MARGIN.bottom),
        bytes: Math.max(bytes, 1024),
    };
    plot.pen.font = `${scaled(11)}px ${getComputedStyle(document.body).fontFamily}`;
    drawSizeAxis(plot);
    drawCallAxis(plot);
    canvas.onpointermove = (event) =>
        select(columnOf(((scaled(event.offsetX) - plot.left) / plot.width) * totalCalls));
    return plot;
}

/** @param {Plot} plot @param {number[]} values */
function tracePath(plot, values) {
    plot.pen.beginPath();
    plot.pen.moveTo(plot.left, yOf(plot, 0));
    values.forEach((bytes, column) => {
        plot.pen.lineTo(xOf(plot, column ? data.calls[column - 1] : 0), yOf(plot, bytes));
        plot.pen.lineTo(xOf(plot, data.calls[column]), yOf(plot, bytes));
    });
}

/** @param {Plot} plot @returns {Plot} */
function drawChart(plot) {
    const { pen } = plot;
    tracePath(plot, data.policies[0].peakLive);
    pen.lineTo(xOf(plot, totalCalls), yOf(plot, 0));
    pen.fillStyle = colour("line");
    pen.fill();
    pen.lineWidth = 2 * devicePixelRatio;
    pen.lineJoin = "round";
    data.policies.forEach((policy, index) => {
        tracePath(plot, policy.peakArena);
        pen.setLineDash(DASHES[index % DASHES.length].map((length) => length * devicePixelRatio));
        pen.strokeStyle = colour(policy.name) || colour("ink");
        pen.stroke();
    });
    return plot;
}

/**
 * @param {string} rows @param {number} from @param {number} to In rows, with fractions.
 * @returns {number} The share of that range that is in blocks, from 0 to 1.
 */
function usedShare(rows, from, to) {
    let sum = 0;
    for (let row = Math.floor(from); row < to; row++)
        sum += (rows.charCodeAt(row) - data.zero) * (Math.min(to, row + 1) - Math.max(from, row));
    return sum / (to - from) / data.full;
}

/** @param {Plot} plot @param {History} policy @returns {Plot} */
function drawPicture(plot, policy) {
    const image = plot.pen.getImageData(plot.left, plot.top, plot.width, plot.height);
    const [used, hole] = [channels("used"), channels("returned")];
    const pixelBytes = plot.bytes / plot.height;
    for (let x = 0; x < plot.width; x++) {
        const column = columnOf(((x + 0.5) / plot.width) * totalCalls);
        const [arena, rowBytes] = [policy.arena[column], policy.rowBytes[column]];
        for (let y = 0; y < plot.height && y * pixelBytes < arena; y++) {
            const end = Math.min((y + 1) * pixelBytes, arena);
            const share = usedShare(policy.rows[column], (y * pixelBytes) / rowBytes, end / rowBytes);
            const at = 4 * ((plot.height - 1 - y) * plot.width + x);
            for (let channel = 0; channel < 3; channel++)
                image.data[at + channel] = hole[channel] + share * (used[channel] - hole[channel]);
            image.data[at + 3] = 255;
        }
    }
    plot.pen.putImageData(image, plot.left, plot.top);
    return plot;
}

/** Moves the cursor of every plot. @param {number} column */
function select(column) {
    slider.value = String(column);
    byId("call-text").textContent = countText(data.calls[column]);
    byId("live-text").textContent = sizeText(data.policies[0].live[column]);
    for (const policy of data.policies) {
        const [arena, holes] = [sizeText(policy.arena[column]), policy.holes[column]];
        byId(`${policy.name}-text`).textContent = arena;
        byId(`${policy.name}-caption`).textContent =
            `arena ${arena}, ${countText(holes)} ${holes === 1 ? "hole" : "holes"}`;
    }
    for (const plot of plots) {
        const { pen } = plot;
        plot.drawn ??= pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height);
        pen.putImageData(plot.drawn, 0, 0);
        pen.fillStyle = colour("rover");
        pen.fillRect(Math.round(xOf(plot, data.calls[column])), plot.top, devicePixelRatio, plot.height);
    }
}

function draw() {
    const peaks = data.policies.map((policy) => Math.max(...policy.peakArena));
    const highest = Math.max(...peaks);
    plots = data.policies.map((policy, index) =>
        drawPicture(startPlot(policy.name, ownScale.checked ? peaks[index] : highest), policy));
    plots.push(drawChart(startPlot("chart", highest)));
    select(Number(slider.value));
}

const { peakLive } = data.policies[0];
slider.max = String(data.calls.length - 1);
slider.value = String(peakLive.indexOf(Math.max(...peakLive)));
slider.oninput = () => select(Number(slider.value));
ownScale.onchange = draw;
addEventListener("resize", draw);
draw();
