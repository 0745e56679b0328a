pipelines:
  orders:
    graph: orders.yaml
    schedule: '30 3 * * *'
    watch: 30s
