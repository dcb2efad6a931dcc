// Buffers and zlib's streams come from malloc, in workers and in libuv's threads.
const { createHash } = require("node:crypto");
const { once } = require("node:events");
const { promisify } = require("node:util");
const { Worker, isMainThread, parentPort, workerData } = require("node:worker_threads");
const zlib = require("node:zlib");

async function job(seed) {
  const hash = createHash("sha256");
  for (let round = 1; round <= 40; round++) {
    const rows = Array.from({ length: round * 20 }, (_, id) => "x".repeat((id * seed) % 300));
    const packed = await promisify(zlib.gzip)(JSON.stringify(rows));
    hash.update(await promisify(zlib.gunzip)(packed));
  }
  return hash.digest("hex");
}

if (isMainThread) {
  const workers = [1, 2].map((seed) => once(new Worker(__filename, { workerData: seed }), "message"));
  Promise.all([job(3), ...workers]).then((hashes) => console.log(hashes.join("\n")));
} else {
  job(workerData).then((hash) => parentPort.postMessage(hash));
}
