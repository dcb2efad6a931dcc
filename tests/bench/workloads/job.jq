# Builds objects, sends them through JSON text and back, and groups them.
[range(35000) | {id: ., name: "item-\(.)", kind: (. * 7919 % 101), tags: [range(. % 5) | "t\(.)"]}]
| tojson | fromjson
| group_by(.kind)
| map({kind: .[0].kind, names: (map(.name) | sort | length), tags: (map(.tags[]) | unique)})
| map(.names + (.tags | length)) | add
