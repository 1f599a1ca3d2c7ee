# Prometheus rules. They expect the scrape job to be named "sendable".
groups:
  - name: sendable
    rules:
      - alert: SendableDown
        expr: absent(up{job="sendable"} == 1)
        for: 1m
        labels: { severity: page }
        annotations: { summary: No replica can be scraped. }
      - alert: SendableCannotReadNode
        expr: sendable_node_up == 0
        for: 1m
        labels: { severity: page }
        annotations: { summary: Every call fails. sendable_node_errors_total has the reason. }
      - alert: SendableCallsFail
        expr: >-
          sum by (outcome) (rate(sendable_calls_total{outcome=~"NODE_.*|INTERNAL|OVERLOADED|DEADLINE_EXCEEDED"}[5m]))
          / scalar(sum(rate(sendable_calls_total[5m]))) > 0.01
        for: 10m
        labels: { severity: page }
        annotations: { summary: "Over 1% of calls end in {{ $labels.outcome }}." }
      - alert: SendableSlow
        expr: >-
          histogram_quantile(0.99, sum by (le) (rate(sendable_call_duration_seconds_bucket{method="GetBalance"}[5m])))
          > 1
        for: 10m
        labels: { severity: ticket }
        annotations: { summary: GetBalance's p99 is over a second. }
      - alert: SendableGraphOld
        # It grows only while a load is under way or stuck, or the node is down.
        expr: sendable_graph_age_seconds > 1800
        labels: { severity: ticket }
        annotations: { summary: The network graph has not been brought up to date for half an hour. }
      - alert: SendableFallsBack
        expr: sum by (reason) (rate(sendable_fallbacks_total[5m])) > 0
        for: 15m
        labels: { severity: ticket }
        annotations:
          { summary: "The fee buffer stands in for the withdrawal destination: {{ $labels.reason }}." }
      - alert: SendableSkipsNodeData
        # A garbled channel is counted once a load, so the window is longer than graph.refresh_interval_secs.
        expr: sum by (item) (rate(sendable_node_items_skipped_total[90m]) and on (instance) sendable_node_up == 1) > 0
        for: 2h
        labels: { severity: ticket }
        annotations:
          { summary: "Answers leave out what cannot be read: {{ $labels.item }}. The log has the cause." }
