# promtool test rules alerts_test.yaml
# Each case lists all that fires, so its healthy series show what must stay quiet.
rule_files: [alerts.yaml]
tests:
  - name: outages
    interval: 1m
    input_series:
      - {series: 'up{job="sepp", instance="a"}', values: 1 0x30}
      - {series: 'up{job="sepp", instance="b"}', values: 1x31}
      - {series: 'sepp_n32_context_established{peer="lost", fqdn="one"}', values: 0x30}
      - {series: 'sepp_n32_context_established{peer="lost", fqdn="two"}', values: 0x30}
      - {series: 'sepp_n32_context_established{peer="half", fqdn="one"}', values: 0x30}
      - {series: 'sepp_n32_context_established{peer="half", fqdn="two"}', values: 1x30}
    alert_rule_test:
      - {alertname: SeppDown, eval_time: 2m}
      - alertname: SeppDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: sepp, instance: a}
            exp_annotations: {summary: a does not answer scrapes.}
      - {alertname: SeppPeerDown, eval_time: 4m}
      - alertname: SeppPeerDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, peer: lost}
            exp_annotations: {summary: No traffic can flow to peer lost.}
      - alertname: SeppPeerDegraded
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, peer: half, fqdn: one}
            exp_annotations: {summary: Peer half is reached only through other SEPPs than one.}

  - name: errors and latency
    interval: 1m
    input_series:
      - {series: 'sepp_requests_total{peer="bad", direction="outbound", status="2xx"}', values: 0+90x30}
      - {series: 'sepp_requests_total{peer="bad", direction="outbound", status="5xx"}', values: 0+10x30}
      - {series: 'sepp_requests_total{peer="good", direction="outbound", status="2xx"}', values: 0+99x30}
      - {series: 'sepp_requests_total{peer="good", direction="outbound", status="5xx"}', values: 0+1x30}
      - {series: 'sepp_requests_total{peer="quiet", direction="outbound", status="5xx"}', values: 0+1x30}
      - {series: 'sepp_request_duration_seconds_bucket{peer="bad", direction="inbound", le="1"}', values: 0+90x30}
      - {series: 'sepp_request_duration_seconds_bucket{peer="bad", direction="inbound", le="2.5"}', values: 0+100x30}
      - {series: 'sepp_request_duration_seconds_bucket{peer="bad", direction="inbound", le="+Inf"}', values: 0+100x30}
      - {series: 'sepp_request_duration_seconds_bucket{peer="good", direction="inbound", le="1"}', values: 0+100x30}
      - {series: 'sepp_request_duration_seconds_bucket{peer="good", direction="inbound", le="+Inf"}', values: 0+100x30}
    alert_rule_test:
      - alertname: SeppServerErrors
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, peer: bad, direction: outbound}
            exp_annotations: {summary: 10% of outbound requests end in 5xx (peer bad).}
      - alertname: SeppSlow
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, peer: bad, direction: inbound}
            exp_annotations: {summary: Over 1% of inbound requests take more than a second (peer bad).}

  - name: capacity
    interval: 1m
    input_series:
      - {series: 'sepp_refusals_total{instance="a", peer="home", reason="overloaded"}', values: 0+5x30}
      - {series: 'sepp_refusals_total{instance="b", peer="home", reason="no_route"}', values: 0+5x30}
      - {series: 'sepp_buffered_bytes{instance="a"}', values: 90x30}
      - {series: 'sepp_buffered_bytes{instance="b"}', values: 70x30}
      - {series: 'sepp_buffered_limit_bytes{instance="a"}', values: 100x30}
      - {series: 'sepp_buffered_limit_bytes{instance="b"}', values: 100x30}
    alert_rule_test:
      - alertname: SeppShedding
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: a refuses requests for lack of capacity.}
      - alertname: SeppBuffersNearlyFull
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: a uses 90% of its memory for requests.}

  - name: a single altered message, the first and a later one
    interval: 1m
    input_series:
      - {series: sepp_build_info, values: 1x70}
      - {series: 'sepp_refusals_total{peer="home", reason="integrity"}', values: _x20 1x29 2x20}
      - {series: 'sepp_refusals_total{peer="old", reason="replay"}', values: 3x70}
    alert_rule_test:
      - {alertname: SeppTampering, eval_time: 5m}
      - alertname: SeppTampering
        eval_time: 22m
        exp_alerts: &tampered
          - exp_labels: {severity: warning, peer: home, reason: integrity}
            exp_annotations: {summary: Messages of peer home were altered or replayed on the way (integrity).}
      - {alertname: SeppTampering, eval_time: 40m}
      - {alertname: SeppTampering, eval_time: 52m, exp_alerts: *tampered}

  - name: a partner's conduct
    interval: 1m
    input_series:
      - {series: 'sepp_screening_findings_total{peer="bad", check="token", mode="enforce"}', values: 0+60x30}
      - {series: 'sepp_screening_findings_total{peer="good", check="token", mode="enforce"}', values: 0+1x30}
      - {series: 'sepp_policy_mismatches_total{peer="bad"}', values: 0x10 1x20}
      - {series: 'sepp_policy_mismatches_total{peer="good"}', values: 0x30}
    alert_rule_test:
      - alertname: SeppScreeningFindings
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, peer: bad, check: token, mode: enforce}
            exp_annotations: {summary: Requests of peer bad keep failing the check token (enforce).}
      - alertname: SeppPolicyMismatch
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, peer: bad}
            exp_annotations: {summary: Peer bad protects other fields than our policies ask.}

  - name: upkeep
    interval: 1m
    input_series:
      - {series: 'sepp_certificate_expiry_timestamp_seconds{use="admin"}', values: 8640000x10}
      - {series: 'sepp_certificate_expiry_timestamp_seconds{use="peer_ca", peer="home"}', values: 864000x10}
      - {series: 'sepp_certificate_expiry_timestamp_seconds{use="n32"}', values: 60x10}
      - {series: 'sepp_last_reload_successful{instance="a"}', values: 0x10}
      - {series: 'sepp_last_reload_successful{instance="b"}', values: 0 0 1x8}
      - {series: 'sepp_store_available{instance="a"}', values: 0x10}
      - {series: 'sepp_store_available{instance="b"}', values: 1x10}
    alert_rule_test:
      - alertname: SeppCertificateExpiring
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, use: peer_ca, peer: home}
            exp_annotations: {summary: The peer_ca certificate for home expires within 30 days.}
      - alertname: SeppCertificateNearlyExpired
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, use: n32}
            exp_annotations: {summary: "The n32 certificate expires within 7 days, or has expired."}
      - alertname: SeppReloadFailed
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a still runs its old configuration, and may not start with the new one."}
      - alertname: SeppStoreUnreachable
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a can't reach the database, and serves the last policies that it had."}
