"""The same jobs in threads, and in processes forked while those threads run."""
import hashlib
import json
import multiprocessing
import threading
import zlib


def job(seed: int) -> str:
    rows = [{"id": i, "text": "x" * (i * seed % 300)} for i in range(2000)]
    packed = zlib.compress(json.dumps(rows).encode())
    assert json.loads(zlib.decompress(packed)) == rows
    return hashlib.sha256(packed).hexdigest()


def main() -> None:
    results: dict[int, str] = {}
    seeds = range(1, 5)
    threads = [threading.Thread(target=lambda s=s: results.update({s: job(s)})) for s in seeds]
    for thread in threads:
        thread.start()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        forked = pool.map(job, seeds)
    for thread in threads:
        thread.join()
    assert forked == [results[seed] for seed in seeds]
    print(*forked, sep="\n")


main()
