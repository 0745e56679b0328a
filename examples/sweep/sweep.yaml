# yaml-language-server: $schema=../../docs/schemas/graph.json
params:
  rows: 400

steps:
  data:
    run: python3 simulate.py "$PARAM_ROWS" "$OUT"

  train:
    needs: [data]
    matrix: { degree: [1, 2, 6], ridge: [0.001, 0.1] }
    run: python3 train.py "$IN/data" "$MATRIX_DEGREE" "$MATRIX_RIDGE" "$OUT"

  best:
    needs: [train]
    run: python3 best.py "$IN/train" "$OUT"

  ship:
    needs: [best]
    approve: true
    run: cp "$IN/best/model.json" "$OUT"
    publish: live
