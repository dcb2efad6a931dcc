/* The sites that the page carries, and their stacks as a tree. */
"use strict";

/**
 * @typedef {Object} SiteData rows are numbered from 1
 * @property {[string, number][]} functions the name, and its kind of code as in wrappers.h
 * @property {[string, number][]} frames the text, and its function
 * @property {[number, number][]} calls a frame, and the call that it lies in, or 0
 * @property {number[][]} sites the innermost call, the headline's depth, and a figure for each measure
 * @property {number[]} rest the figures of all that is not in `sites`
 * @property {{name: string, label: string, inBytes: boolean}[]} measures
 * @property {boolean} estimated
 *
 * @typedef {Object} Site
 * @property {number} number as in Heap.sites; 0 for the rest
 * @property {number[]} stack frames, innermost first
 * @property {number} headline an index in `stack`
 * @property {number[]} figures
 *
 * @typedef {Object} Branch the sites whose stacks begin with the same functions
 * @property {string} name
 * @property {boolean} own whether it is the program's own code
 * @property {Branch | null} parent
 * @property {number} depth
 * @property {Map<number, Branch>} children by function
 * @property {Site[]} sites
 * @property {number} width their sum by the tree's measure
 */

const CODE_OWN = 0, CODE_RUNTIME = 2;

/** @type {Site[]} */
const allSites = [[0, 0, ...data.rest], ...data.sites].map(([innermost, headline, ...figures], number) => {
    const stack = [];
    for (let call = innermost; call; call = data.calls[call - 1][1]) stack.push(data.calls[call - 1][0]);
    return { number, stack, headline, figures };
});

/** @param {number} frame @returns {string} */
function frameText(frame) {
    return data.frames[frame - 1]?.[0] ?? "";
}

/** @param {Site} site @returns {Site[]} those that have its headline */
function sitesLike(site) {
    const headline = frameText(site.stack[site.headline]);
    return allSites.filter((other) => other.number && frameText(other.stack[other.headline]) === headline);
}

/** @param {string} wanted @returns {{sites: Site[], functions: Set<number>}} those of the frames that have the text */
function findFrames(wanted) {
    const found = data.frames.map(([text]) => text.toLowerCase().includes(wanted.toLowerCase()));
    return {
        sites: allSites.filter(({ stack }) => stack.some((frame) => found[frame - 1])),
        functions: new Set(data.frames.filter((_, index) => found[index]).map(([, number]) => number)),
    };
}

/** @param {Site[]} sites @param {number} measure @returns {number} */
function sumOf(sites, measure) {
    return sites.reduce((sum, site) => sum + site.figures[measure], 0);
}

/**
 * Leaves out the C library's start of a process or thread, which every stack has.
 * @param {Site} site @param {boolean} fromSite @returns {number[]} functions, from the tree's root on
 */
function pathOf({ stack, headline }, fromSite) {
    const path = stack.map((frame) => data.frames[frame - 1][1]);
    while (path.length > headline + 1 && data.functions[path.at(-1) - 1][1] === CODE_RUNTIME) path.pop();
    if (path.length === 0) return [0];
    return fromSite ? path.slice(headline) : path.reverse();
}

/** @param {number} measure @param {boolean} fromSite @returns {Branch} */
function growTree(measure, fromSite) {
    const branchOf = (name, own, parent) =>
        ({ name, own, parent, depth: parent ? parent.depth + 1 : 0, children: new Map(), sites: [], width: 0 });
    const root = branchOf("all", false, null);
    for (const site of allSites) {
        let branch = root;
        for (const number of pathOf(site, fromSite)) {
            const [name, kind] = data.functions[number - 1] ?? ["(other sites)"];
            if (!branch.children.has(number)) branch.children.set(number, branchOf(name, kind === CODE_OWN, branch));
            branch = branch.children.get(number);
        }
        for (; branch; branch = branch.parent) {
            branch.sites.push(site);
            branch.width += site.figures[measure];
        }
    }
    return root;
}
