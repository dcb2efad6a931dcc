/* The flame graph, with its root at the top. */
"use strict";

const FLAME_ROW = 18, FRAME_LEAST_WIDTH = 2, NAME_LEAST_WIDTH = 24, TRUNK_SHARE = 0.9;

const flame = {
    measure: 0,
    fromSite: false,
    /** @type {Branch} */ root: null,
    /** @type {Branch} the one that fills the width */ focus: null,
    /** @type {Set<Branch>} the clicked frame, or the stack of the clicked block */ marked: new Set(),
    /** @type {Set<number>} the functions that were searched for */ found: new Set(),
    /** @type {Map<Element, Branch>} */ drawn: new Map(),
};

/** @param {number} figure @param {number} measure @returns {string} */
function figureText(figure, measure) {
    return (data.estimated ? "~" : "") + (data.measures[measure].inBytes ? sizeText(figure) : countText(figure));
}

/** @param {Site[]} sites @returns {string} "1.2 MiB, 40.0% of the live bytes" */
function shareText(sites) {
    const sum = sumOf(sites, flame.measure), percent = (100 * sum) / (flame.root.width || 1);
    return `${figureText(sum, flame.measure)}, ${percent.toFixed(1)}% of the ${data.measures[flame.measure].label}`;
}

/** @param {Branch} branch @returns {HTMLElement[]} */
function describeBranch({ name, sites }) {
    const others = data.measures.map(({ label }, measure) =>
        element("div", "faint", `${label}: ${figureText(sumOf(sites, measure), measure)}`));
    others.splice(flame.measure, 1);
    return [element("div", "heading", name), element("div", "", shareText(sites)), ...others];
}

/** A function has the same shade everywhere. @param {Branch} branch @returns {string} */
function shadeOf({ name, own }) {
    let hash = 0;
    for (const letter of name) hash = (hash * 31 + letter.codePointAt(0)) % 1009;
    return own ? `hsl(${200 + (hash % 20)} 75% ${74 + (hash % 13)}%)` : `hsl(215 12% ${84 + (hash % 6)}%)`;
}

/**
 * @param {Branch} branch @param {number} left @param {number} width both as shares of the graph's
 * @param {number} pixels the graph's width @returns {HTMLElement}
 */
function drawFrame(branch, left, width, pixels) {
    const text = `${branch.name} ${figureText(branch.width, flame.measure)}`, named = width * pixels >= NAME_LEAST_WIDTH;
    const button = element("button", branch.depth < flame.focus.depth ? "outer" : "", named ? text : "");
    button.style.cssText =
        `left:${100 * left}%;width:${100 * width}%;top:${branch.depth * FLAME_ROW}px;--shade:${shadeOf(branch)}`;
    button.setAttribute("aria-label", text);
    button.setAttribute("aria-pressed", String(flame.marked.has(branch)));
    flame.drawn.set(button, branch);
    return button;
}

/** Draws the focus under its callers, and all below it that is wide enough or marked. */
function paintFlame() {
    const sheet = byId("flame").firstElementChild, pixels = sheet.clientWidth, whole = flame.focus.width || 1;
    const hadKeys = sheet.contains(document.activeElement), frames = document.createDocumentFragment();
    let deepest = flame.focus.depth;
    flame.drawn.clear();
    for (let outer = flame.focus; outer; outer = outer.parent) frames.prepend(drawFrame(outer, 0, 1, pixels));
    const focused = frames.lastChild;
    const drawBelow = (/** @type {Branch} */ branch, /** @type {number} */ left) => {
        for (const [number, child] of [...branch.children].sort(([, a], [, b]) => b.width - a.width)) {
            const width = child.width / whole;
            if (width * pixels < FRAME_LEAST_WIDTH && !flame.marked.has(child)) continue;
            const button = frames.appendChild(drawFrame(child, left, width, pixels));
            if (flame.found.has(number)) button.setAttribute("aria-pressed", "true");
            deepest = Math.max(deepest, child.depth);
            drawBelow(child, left);
            left += width;
        }
    };
    drawBelow(flame.focus, 0);
    sheet.replaceChildren(frames);
    sheet.style.height = `${(deepest + 1) * FLAME_ROW}px`;
    if (hadKeys) focused.focus({ preventScroll: true });
}

/** Marks a site's stack, and brings its headline into view. @param {Site} site */
function markStack(site) {
    const path = pathOf(site, flame.fromSite);
    let branch = flame.root;
    for (const number of path) flame.marked.add((branch = branch.children.get(number)));
    if (!flame.marked.has(flame.focus)) flame.focus = flame.root;
    paintFlame();
    const rows = flame.fromSite ? 0 : path.length - site.headline + 2;
    byId("flame").scrollTop = rows * FLAME_ROW - byId("flame").clientHeight;
}

/** Grows the tree that the two lists ask for, and shows all of it. */
function regrowFlame() {
    flame.measure = byId("site-measure").selectedIndex;
    flame.fromSite = byId("site-order").value === "sites";
    flame.focus = flame.root = growTree(flame.measure, flame.fromSite);
}

/** If the callers that nearly all sites share would fill the view, scrolls to where they part. */
function passTrunk() {
    let trunk = flame.root;
    for (let next = trunk; next; ) {
        trunk = next;
        next = [...trunk.children.values()].find(({ width }) => width > TRUNK_SHARE * flame.root.width);
    }
    const graph = byId("flame"), top = trunk.depth * FLAME_ROW;
    graph.scrollTop = flame.fromSite ? 0 : top - graph.clientHeight / 2;
}
