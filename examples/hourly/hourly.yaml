# yaml-language-server: $schema=../../docs/schemas/graph.json
params:
  flights: upcoming.csv
  model: delay

# Neither step is cached, since the weather and the champion change while the files here stay the same.
steps:
  weather:
    # It fetches only the hours that data/weather lacks, and ends in time with a warning if the site is down.
    run: crosswind download weather --flights "$PARAM_FLIGHTS" --within 60 --json > "$OUT/summary.json"
    params: [flights]
    cache: false

  score:
    needs: [weather]
    run: >-
      crosswind score --model "$PARAM_MODEL" --flights "$PARAM_FLIGHTS" --weather data/weather
      --out "$OUT/scores.csv" --json > "$OUT/summary.json"
    params: [flights, model]
    cache: false
    timeout: 10m
    attempts: 2
    publish: out
