"""Phases of a data job: build records, serialise them, index their words, keep a few."""
import json
import re

Record = dict[str, object]


def make_records(count: int, salt: int) -> list[Record]:
    return [
        {
            "id": i * 7919 + salt,
            "name": f"item-{i}-{salt}",
            "tags": [f"t{(i * k) % 997}" for k in range(i % 7)],
            "point": (i / 3, salt / 7),
        }
        for i in range(count)
    ]


def index_words(text: str) -> dict[str, list[int]]:
    index: dict[str, list[int]] = {}
    for match in re.finditer(r"t\d+", text):
        index.setdefault(match.group(), []).append(match.start())
    return index


def main() -> None:
    kept: list[Record] = []
    total = 0
    for phase in range(3):
        text = json.dumps(make_records(22000, phase))
        records: list[Record] = json.loads(text)
        records.sort(key=lambda record: str(record["name"]))
        kept.extend(records[::40])
        total += sum(len(places) for places in index_words(text).values())
    print(total, len(kept))


main()
