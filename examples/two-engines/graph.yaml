# yaml-language-server: $schema=../../docs/schemas/graph.json
params:
  months: 3
  formula: late ~ carrier + hour + visibility + wind

steps:
  simulate:
    run: python simulate.py "$PARAM_MONTHS" "$OUT"
    inputs: [simulate.py]
    params: [months]

  join:
    needs: [simulate]
    run: python join.py "$IN/simulate" "$OUT/joined.csv"
    inputs: [join.py]
    session: python
    timeout: 10m

  fit:
    needs: [join]
    run: Rscript fit.R "$IN/join/joined.csv" "$OUT"
    inputs: [fit.R]
    params: [formula]
    session: r
    timeout: 30m
    publish: model
