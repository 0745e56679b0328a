# yaml-language-server: $schema=../../docs/schemas/graph.json
params:
  region: eu

steps:
  pick:
    for-each: inbox/*.csv
    run: awk -F, '$1 == ENVIRON["PARAM_REGION"]' "$ITEM" > "$OUT/rows.csv"

  total:
    needs: [pick]
    run: cat "$IN"/pick/*/rows.csv | awk -F, -f total.awk | sort > "$OUT/total.csv"
    publish: out
