# Alert rules for Prometheus. docs/monitoring.md says what to do about each.
# Only SeppDown depends on a job's name.
groups:
  - name: sepp
    rules:
      - alert: SeppDown
        expr: up{job="sepp"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes."

      - alert: SeppPeerDown
        expr: max without (fqdn) (sepp_n32_context_established) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "No traffic can flow to peer {{ $labels.peer }}."

      - alert: SeppPeerDegraded
        expr: sepp_n32_context_established == 0 and ignoring (fqdn) max without (fqdn) (sepp_n32_context_established) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Peer {{ $labels.peer }} is reached only through other SEPPs than {{ $labels.fqdn }}."

      - alert: SeppServerErrors
        expr: |
          sum without (api, status) (rate(sepp_requests_total{status="5xx"}[5m]))
            / (sum without (api, status) (rate(sepp_requests_total[5m])) > 0.1) > 0.05
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of {{ $labels.direction }} requests end in 5xx (peer {{ or $labels.peer \"unknown\" }})."

      - alert: SeppSlow
        expr: histogram_quantile(0.99, sum without (api) (rate(sepp_request_duration_seconds_bucket[5m]))) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of {{ $labels.direction }} requests take more than a second (peer {{ or $labels.peer \"unknown\" }})."

      - alert: SeppShedding
        expr: sum without (peer, direction, api, reason) (rate(sepp_refusals_total{reason=~"overloaded|out_of_memory"}[5m])) > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} refuses requests for lack of capacity."

      - alert: SeppBuffersNearlyFull
        expr: sepp_buffered_bytes / sepp_buffered_limit_bytes > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} uses {{ $value | humanizePercentage }} of its memory for requests."

      # A refusal's series starts at 1, which increase() can't see. The second half finds a series that is new on
      # a SEPP that was already being scraped.
      - alert: SeppTampering
        expr: |
          sum without (api, direction) (
            increase(sepp_refusals_total{reason=~"integrity|replay|patch_signature|patch_forbidden"}[10m]) > 0
            or (sepp_refusals_total{reason=~"integrity|replay|patch_signature|patch_forbidden"}
                unless last_over_time(sepp_refusals_total[1h] offset 10m))
               and on (job, instance) last_over_time(sepp_build_info[1h] offset 10m))
        labels: {severity: warning}
        annotations:
          summary: "Messages of peer {{ $labels.peer }} were altered or replayed on the way ({{ $labels.reason }})."

      - alert: SeppScreeningFindings
        expr: rate(sepp_screening_findings_total[5m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Requests of peer {{ $labels.peer }} keep failing the check {{ $labels.check }} ({{ $labels.mode }})."

      - alert: SeppPolicyMismatch
        expr: increase(sepp_policy_mismatches_total[30m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Peer {{ $labels.peer }} protects other fields than our policies ask."

      - alert: SeppCertificateExpiring
        expr: sepp_certificate_expiry_timestamp_seconds - time() < 30 * 86400 >= 7 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.use }} certificate{{ with $labels.peer }} for {{ . }}{{ end }} expires within 30 days."

      - alert: SeppCertificateNearlyExpired
        expr: sepp_certificate_expiry_timestamp_seconds - time() < 7 * 86400
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.use }} certificate{{ with $labels.peer }} for {{ . }}{{ end }} expires within 7 days, or has expired."

      - alert: SeppReloadFailed
        expr: sepp_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} still runs its old configuration, and may not start with the new one."

      - alert: SeppStoreUnreachable
        expr: sepp_store_available == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} can't reach the database, and serves the last policies that it had."
