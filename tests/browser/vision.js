// How far apart colours look: CIE76 distance, after the dichromacy model of Machado, Oliveira and
// Fernandes (2009).
"use strict";

const MODELS = {
    normal: [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    protanopia: [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    deuteranopia: [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.01182, 0.04294, 0.968881]],
    tritanopia: [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.3039]],
};
// Linear sRGB to XYZ, each row divided by that of white.
const TO_XYZ = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]];

const times = (matrix, vector) => matrix.map((row) => row.reduce((sum, weight, i) => sum + weight * vector[i], 0));

function lab(colour, vision) {
    const linear = colour.map((v) => v / 255).map((v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4));
    const seen = times(MODELS[vision], linear).map((v) => Math.min(1, Math.max(0, v)));
    const [x, y, z] = times(TO_XYZ, seen).map((v) => (v > 0.008856 ? Math.cbrt(v) : 7.787 * v + 16 / 116));
    return [116 * y - 16, 500 * (x - y), 200 * (y - z)];
}

function leastDistance(colours, vision) {
    const points = colours.map((colour) => lab(colour, vision));
    return Math.min(...points.flatMap((a, i) => points.slice(0, i).map((b) => Math.hypot(...a.map((v, k) => v - b[k])))));
}

module.exports = { leastDistance, VISIONS: Object.keys(MODELS) };
