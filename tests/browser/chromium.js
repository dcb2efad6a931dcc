// Drives headless Chromium over its debugging pipe.
"use strict";
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const { mkdtempSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");

const FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--remote-debugging-pipe",
    "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND",
];

class Chromium {
    pending = new Map();
    nextId = 1;
    unread = "";
    errors = [];
    requests = [];

    static async start(width = 1400, height = 900, scale = 1) {
        const browser = new Chromium();
        const { targetId } = await browser.send("Target.createTarget", { url: "about:blank" });
        const { sessionId } = await browser.send("Target.attachToTarget", { targetId, flatten: true });
        browser.sessionId = sessionId;
        for (const domain of ["Page", "Runtime", "Network", "Log"]) await browser.send(`${domain}.enable`);
        await browser.resize(width, height, scale);
        return browser;
    }

    constructor() {
        this.profile = mkdtempSync(join(tmpdir(), "chromium-"));
        const flags = [...FLAGS, `--user-data-dir=${this.profile}`];
        // Chromium refuses to start its sandbox as root.
        if (process.getuid() === 0) flags.push("--no-sandbox");
        const stdio = ["ignore", "ignore", "ignore", "pipe", "pipe"];
        this.process = spawn(process.env.CHROMIUM || "chromium", flags, { stdio });
        this.process.on("exit", (status) => {
            for (const { reject } of this.pending.values()) reject(new Error(`Chromium ended with ${status}`));
        });
        this.process.stdio[4].setEncoding("utf8").on("data", (text) => {
            const messages = (this.unread + text).split("\0");
            this.unread = messages.pop();
            for (const message of messages) this.receive(JSON.parse(message));
        });
    }

    receive({ id, error, result, method, params }) {
        const waiter = this.pending.get(id ?? method);
        this.pending.delete(id ?? method);
        if (error) waiter.reject(new Error(error.message));
        else waiter?.resolve(result);
        if (method === "Runtime.exceptionThrown") this.errors.push(params.exceptionDetails.exception.description);
        if (method === "Log.entryAdded" && params.entry.level === "error") this.errors.push(params.entry.text);
        if (method === "Network.requestWillBeSent") this.requests.push(params.request.url);
    }

    waitFor(key) {
        return new Promise((resolve, reject) => this.pending.set(key, { resolve, reject }));
    }

    send(method, params = {}) {
        const id = this.nextId++;
        this.process.stdio[3].write(`${JSON.stringify({ id, method, params, sessionId: this.sessionId })}\0`);
        return this.waitFor(id);
    }

    resize(width, height, deviceScaleFactor = 1) {
        return this.send("Emulation.setDeviceMetricsOverride", { width, height, deviceScaleFactor, mobile: false });
    }

    async open(path) {
        this.requests = [];
        const loaded = this.waitFor("Page.loadEventFired");
        await this.send("Page.navigate", { url: pathToFileURL(path).href });
        await loaded;
        await this.settle();
    }

    // Runs a function in the page.
    async call(action, ...values) {
        const expression = `(${action})(...${JSON.stringify(values)})`;
        const reply = await this.send("Runtime.evaluate", { expression, returnByValue: true, awaitPromise: true });
        if (reply.exceptionDetails) throw new Error(reply.exceptionDetails.exception.description);
        return reply.result.value;
    }

    settle() {
        return this.call(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    }

    // What a reader sees in an element: nothing if it is hidden.
    text(selector) {
        return this.call((s) => {
            const found = document.querySelector(s);
            return found.checkVisibility() ? found.innerText : "";
        }, selector);
    }

    box(selector) {
        return this.call((s) => document.querySelector(s).getBoundingClientRect().toJSON(), selector);
    }

    async mouse(type, { x, y }, more = {}) {
        await this.send("Input.dispatchMouseEvent", { type, x, y, ...more });
        await this.settle();
    }

    hover(point) {
        return this.mouse("mouseMoved", point);
    }

    wheel(point, deltaY) {
        return this.mouse("mouseWheel", point, { deltaX: 0, deltaY });
    }

    async drag(from, to) {
        await this.mouse("mousePressed", from, { button: "left", buttons: 1, clickCount: 1 });
        if (to !== from) await this.mouse("mouseMoved", to, { button: "left", buttons: 1 });
        await this.mouse("mouseReleased", to, { button: "left", clickCount: 1 });
    }

    async click(selector) {
        const { x, y, width, height } = await this.box(selector);
        const middle = { x: x + width / 2, y: y + height / 2 };
        await this.drag(middle, middle);
    }

    async press(key, text) {
        await this.send("Input.dispatchKeyEvent", { type: "keyDown", key, text });
        await this.settle();
    }

    async type(selector, text) {
        await this.call((s) => document.querySelector(s).select(), selector);
        await this.send("Input.insertText", { text });
    }

    async stop() {
        const ended = once(this.process, "exit");
        this.sessionId = undefined;
        this.send("Browser.close").catch(() => {});
        await ended;
        rmSync(this.profile, { recursive: true, force: true, maxRetries: 5 });
    }
}

module.exports = { Chromium };
