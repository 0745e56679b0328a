pipelines:
  delay:
    download: last:12m
    weather-source: iem
    recipe: forecast
    test: last:1m
    schedule: '30 3 * * *'
  hourly:
    graph: hourly.yaml
    schedule: '5 * * * *' # Most stations report a few minutes before the hour.
