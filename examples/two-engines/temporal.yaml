pipelines:
  two-engines:
    graph: graph.yaml
    schedule: '30 3 * * *'
