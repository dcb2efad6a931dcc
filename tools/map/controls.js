/* The view, and the mouse and keys that change it. */
"use strict";

const CLOSEST_ROW_BYTES = Math.min(512, data.rowBytes);
const WHOLE_SPAN = data.rows * data.rowBytes;
const WHEEL_STEP = 50, DRAG_THRESHOLD = 4, LABEL_SPACING = 26;

/** @type {View} */
const view = { start: 0, rowBytes: data.rowBytes, lit: null };
let hovered = -1, selected = -1, framePending = false, wheelTravel = 0;
/** @type {{x: number, y: number, start: number, moved: boolean} | null} */
let drag = null;

/** @returns {number} the bytes in view */
function span() {
    return data.rows * view.rowBytes;
}

/** @returns {void} */
function labelRows() {
    const pitch = byId("rows").clientHeight / data.rows, labels = [];
    const step = 2 ** Math.max(0, Math.ceil(Math.log2(LABEL_SPACING / pitch)));
    for (let row = 0; row < data.rows; row += step) {
        const offset = view.start + row * view.rowBytes;
        if (offset >= data.mappedBytes) break;
        const label = element("span", "", span() === WHOLE_SPAN ? sizeText(offset) : String(offset));
        label.style.top = `${(row + 0.5) * pitch - ROW_GAP / 2}px`;
        labels.push(label);
    }
    byId("labels").replaceChildren(...labels);
}

/** @returns {void} */
function paintMarks() {
    paintOutlines(byId("marks"), view, [hovered, selected]);
}

/** @returns {void} */
function paintOverview() {
    const whole = { start: 0, rowBytes: data.mappedBytes || 1, lit: view.lit };
    paintShares(byId("overview").firstElementChild, whole, 1);
}

/** @returns {void} */
function paint() {
    framePending = false;
    paintRows(byId("blocks"), view);
    paintMarks();
    labelRows();
    const left = Math.min(1, view.start / data.mappedBytes), frame = byId("window");
    frame.hidden = byId("zoom-out").disabled = span() === WHOLE_SPAN;
    frame.style.left = `${100 * left}%`;
    frame.style.width = `${100 * Math.min(1 - left, span() / data.mappedBytes)}%`;
    byId("zoom-in").disabled = view.rowBytes === CLOSEST_ROW_BYTES;
    byId("scale").textContent = `${sizeText(view.rowBytes)} a row`;
}

/** @param {number} start */
function moveTo(start) {
    const last = Math.min(WHOLE_SPAN - span(), data.mappedBytes - view.rowBytes);
    view.start = Math.max(0, Math.min(Math.round(start / BLOCK_UNIT) * BLOCK_UNIT, last));
    if (!framePending) requestAnimationFrame(paint);
    framePending = true;
}

/** @param {number} rowBytes @param {number} offset to put at @param {number} place from 0 to 1 */
function zoomTo(rowBytes, offset, place) {
    view.rowBytes = Math.max(CLOSEST_ROW_BYTES, Math.min(rowBytes, data.rowBytes));
    moveTo(offset - place * span());
}

/** @param {number} factor @param {number} place the point of the view, from 0 to 1, that stays */
function zoom(factor, place) {
    zoomTo(view.rowBytes / factor, view.start + place * span(), place);
}

/** @param {MouseEvent} event @returns {number} from 0 at the view's first byte to 1 at its last */
function placeOf(event) {
    const box = byId("rows").getBoundingClientRect();
    const row = Math.floor(((event.clientY - box.top) / box.height) * data.rows);
    return (row + (event.clientX - box.left) / box.width) / data.rows;
}

/** @param {MouseEvent} event */
function hover(event) {
    const inside = event.type !== "pointerleave" && !drag?.moved;
    hovered = inside ? entryAt(view.start + placeOf(event) * span()) : -1;
    showTip(hovered < 0 ? [] : describeEntry(hovered, TIP_FRAMES), event);
    paintMarks();
}

/**
 * Lights the blocks of these sites, and says what they come to.
 * @param {Site[] | null} sites @param {string} [subject] what they have in common
 */
function highlight(sites, subject) {
    view.lit = sites && new Uint8Array(allSites.length);
    for (const { number } of sites ?? []) view.lit[number] = number ? 1 : 0;
    const freed = sites?.length && !sumOf(sites, 0) ? "; all these blocks have been freed" : "";
    byId("site-status").textContent = !sites ? "Click a frame to light its blocks and zoom in."
        : sites.length ? `${subject}: ${shareText(sites)}${freed}` : "No frame matches.";
    paintOverview();
    moveTo(view.start);
}

/** Shows an entry in the side panel, and drops all marks in the graph. @param {number} entry -1 for none */
function showSelected(entry) {
    selected = entry;
    byId("selection").hidden = entry < 0;
    byId("selection").lastElementChild.replaceChildren(...(entry < 0 ? [] : describeEntry(entry, Infinity)));
    document.querySelector("aside").scrollTop = entry < 0 ? 0 : byId("selection").offsetTop;
    flame.marked.clear();
    flame.found.clear();
}

/** @param {number} entry -1 for none */
function select(entry) {
    const site = heap.sites[entry] ? allSites[heap.sites[entry]] : null;
    byId("site-filter").value = "";
    showSelected(entry);
    highlight(site && sitesLike(site), site && `All blocks from ${frameText(site.stack[site.headline])}`);
    if (site) markStack(site);
    else paintFlame();
}

/** @returns {void} */
function clearSelection() {
    flame.focus = flame.root;
    select(-1);
}

/** A second click steps out again. @param {Branch} branch */
function selectBranch(branch) {
    flame.focus = branch === flame.focus && selected < 0 && flame.marked.has(branch) ? branch.parent : branch;
    byId("site-filter").value = "";
    showSelected(-1);
    if (flame.focus !== flame.root) flame.marked.add(flame.focus);
    highlight(flame.focus === flame.root ? null : flame.focus.sites, flame.focus.name);
    paintFlame();
}

/** @returns {void} */
function search() {
    const wanted = byId("site-filter").value.trim(), found = wanted ? findFrames(wanted) : null;
    showSelected(-1);
    if (found) flame.found = found.functions;
    highlight(found && found.sites, `Stacks with "${wanted}"`);
    paintFlame();
}

/** Selects the entry at an offset, and zooms until it fills a few rows. @param {number} offset */
function visit(offset) {
    const entry = entryAt(offset), size = entrySize(entry);
    select(entry);
    zoomTo(2 ** Math.ceil(Math.log2(size / 4)), heap.offsets[entry] + size / 2, 0.49);
}

/** @param {string} text an address in hexadecimal, or an offset @returns {number} an offset, or NaN */
function parsePlace(text) {
    if (/^\d+$/.test(text)) return Number(text);
    if (!/^0x[\da-f]+$/i.test(text)) return NaN;
    return Number(BigInt(text) - BigInt(data.firstPointer)) + TAG_BYTES;
}

/** @param {SubmitEvent} event */
function onPlace(event) {
    event.preventDefault();
    const offset = parsePlace(byId("place").value.replace(/[\s,]/g, "")), found = entryAt(offset) >= 0;
    byId("place").setAttribute("aria-invalid", String(!found));
    if (found) visit(offset);
    else byId("scale").textContent = Number.isNaN(offset) ? "not an address or offset" : "outside the arena";
}

/** A touchpad sends many small steps where a wheel sends one. @param {WheelEvent} event */
function onWheel(event) {
    event.preventDefault();
    wheelTravel += event.deltaMode ? Math.sign(event.deltaY) * WHEEL_STEP : event.deltaY;
    if (Math.abs(wheelTravel) < WHEEL_STEP) return;
    zoom(wheelTravel < 0 ? 2 : 0.5, placeOf(event));
    wheelTravel = 0;
    hover(event);
}

/** @param {PointerEvent} event */
function onPointerMove(event) {
    if (drag) {
        const { clientWidth, clientHeight } = byId("rows");
        const across = event.clientX - drag.x, down = event.clientY - drag.y;
        const rows = across / clientWidth + Math.round((down / clientHeight) * data.rows);
        drag.moved ||= Math.hypot(across, down) > DRAG_THRESHOLD;
        if (drag.moved) moveTo(drag.start - rows * view.rowBytes);
    }
    hover(event);
}

/** @param {PointerEvent} event */
function onPointerUp(event) {
    const clicked = drag && !drag.moved;
    drag = null;
    hover(event);
    if (clicked) select(hovered === selected ? -1 : hovered);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
    const scroll = (/** @type {number} */ rows) => () => moveTo(view.start + rows * view.rowBytes);
    const action = {
        "+": () => zoom(2, 0.5), "=": () => zoom(2, 0.5), "-": () => zoom(0.5, 0.5),
        0: () => zoomTo(Infinity, 0, 0), Escape: clearSelection,
        ArrowUp: scroll(-1), ArrowDown: scroll(1), ArrowLeft: scroll(-1 / 8), ArrowRight: scroll(1 / 8),
        PageUp: scroll(-data.rows), PageDown: scroll(data.rows),
    }[event.key];
    if (!action || event.target.matches("input, select") || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
}

/** @param {PointerEvent} event */
function onOverview(event) {
    if (event.buttons !== 1) return;
    const box = byId("overview").getBoundingClientRect();
    const rowBytes = span() === WHOLE_SPAN ? data.rowBytes / 8 : view.rowBytes;
    zoomTo(rowBytes, ((event.clientX - box.left) / box.width) * data.mappedBytes, 0.5);
}

/** @returns {void} */
function connectFlame() {
    const graph = byId("flame");
    byId("site-measure").onchange = byId("site-order").onchange = () => {
        regrowFlame();
        if (selected >= 0) select(selected);
        else search();
        if (!flame.marked.size) passTrunk();
    };
    byId("site-filter").oninput = search;
    graph.onclick = ({ target }) => flame.drawn.has(target) && selectBranch(flame.drawn.get(target));
    graph.onpointermove = graph.onpointerleave = (event) =>
        showTip(flame.drawn.has(event.target) ? describeBranch(flame.drawn.get(event.target)) : [], event);
    new ResizeObserver(paintFlame).observe(graph);
}

/** @returns {void} */
function connectControls() {
    const rows = byId("rows");
    rows.addEventListener("wheel", onWheel, { passive: false });
    rows.onpointerdown = (event) => {
        if (event.button !== 0) return;
        rows.setPointerCapture(event.pointerId);
        drag = { x: event.clientX, y: event.clientY, start: view.start, moved: false };
    };
    rows.onpointermove = onPointerMove;
    rows.onpointerup = onPointerUp;
    rows.onpointercancel = () => (drag = null);
    rows.onpointerleave = hover;
    document.onkeydown = onKey;
    byId("overview").onpointerdown = byId("overview").onpointermove = onOverview;
    byId("controls").onsubmit = onPlace;
    byId("zoom-in").onclick = () => zoom(2, 0.5);
    byId("zoom-out").onclick = () => zoom(0.5, 0.5);
    byId("whole").onclick = () => zoomTo(Infinity, 0, 0);
    for (const [id, offset] of [["to-rover", data.rover], ["to-largest", data.largestHole]]) {
        byId(id).disabled = offset === null;
        byId(id).onclick = () => visit(offset);
    }
    new ResizeObserver(() => {
        paintOverview();
        paint();
    }).observe(rows);
}

fillPanels();
regrowFlame();
highlight(null);
connectControls();
connectFlame();
paintFlame();
passTrunk();
