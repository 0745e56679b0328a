# yaml-language-server: $schema=../../docs/schemas/graph.json
dates: { every: day, from: 2026-01-29, to: 2026-02-01, late-after: 6h } # leave out `to` to go on every day
secrets: [DATABASE_URL]

steps:
  schema:
    effect: true
    run: psql "$DATABASE_URL" -Xq -v ON_ERROR_STOP=1 -f schema.sql

  clean:
    for-each: dates
    inputs: ['landing/{date}.csv']
    run: awk -F, -f clean.awk "landing/$DATE.csv" > "$OUT/orders.csv"

  load:
    for-each: dates
    needs: [schema, clean]
    run: psql "$DATABASE_URL" -Xq -v ON_ERROR_STOP=1 -v day="$DATE" -1 -f load.sql < "$IN/clean/$DATE/orders.csv"

  week:
    for-each: dates
    needs: [{ step: load, window: 7 }]
    run: psql "$DATABASE_URL" -Xq -v ON_ERROR_STOP=1 -v day="$DATE" -1 --csv -f week.sql > "$OUT/week.csv"
    publish: out/weeks/date={date}

  totals:
    needs: [load]
    run: psql "$DATABASE_URL" -Xq -v ON_ERROR_STOP=1 --csv -f totals.sql > "$OUT/totals.csv"
    publish: out/totals
