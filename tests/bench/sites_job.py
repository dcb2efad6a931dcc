"""An allocation-heavy job: builds records, sends them through JSON, and indexes their words."""

import json

ROUNDS = 4
RECORDS = 20_000


def make_record(number: int) -> dict[str, object]:
    words = [f"word{number * step % 5003}" for step in range(1, 6)]
    return {"id": number, "text": " ".join(words), "scores": [number / 3, number * 1000]}


def index_words(records: list[dict[str, object]]) -> dict[str, list[object]]:
    index: dict[str, list[object]] = {}
    for record in records:
        for word in str(record["text"]).split():
            index.setdefault(word, []).append(record["id"])
    return index


def main() -> None:
    total = 0
    for _ in range(ROUNDS):
        records = json.loads(json.dumps([make_record(number) for number in range(RECORDS)]))
        total += sum(len(ids) for _, ids in sorted(index_words(records).items()))
    print(total)


main()
