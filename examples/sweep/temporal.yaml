pipelines:
  sweep:
    graph: sweep.yaml
