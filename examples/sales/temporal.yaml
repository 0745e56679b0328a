pipelines:
  sales:
    graph: sales.yaml
    schedule: '30 3 * * *'
