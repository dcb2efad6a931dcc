/* What the scripts of all pages share. */
"use strict";

/** @param {string} id @returns {HTMLElement} */
function byId(id) {
    return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} name of a colour in page.css @returns {string} empty if it has none */
function colour(name) {
    return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** @param {string} name of a colour in page.css @returns {number[]} red, green and blue */
function channels(name) {
    const text = colour(name);
    return [1, 3, 5].map((at) => parseInt(text.slice(at, at + 2), 16));
}

/** @param {number} count @returns {string} */
function countText(count) {
    return count.toLocaleString("en-US");
}

/** @param {number} bytes @returns {string} */
function sizeText(bytes) {
    const units = ["B", "KiB", "MiB", "GiB", "TiB"];
    let unit = 0;
    for (; bytes >= 1024 && unit < units.length - 1; unit++) bytes /= 1024;
    return `${unit ? bytes.toFixed(1) : bytes} ${units[unit]}`;
}
