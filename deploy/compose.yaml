# The lab of docs/lab.md in containers: two SEPPs, and stand-ins for their NFs and a carrier.
#   docker compose -f deploy/compose.yaml -p sepp-lab up

x-sepp: &sepp
  image: ${SEPP_IMAGE:-sepp}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["lab:/var/lib/sepp"]
  # Longer than limits.drain_timeout.
  stop_grace_period: 30s
  depends_on:
    init: {condition: service_completed_successfully}

services:
  init:
    <<: *sepp
    # A later `up` keeps the certificates and your edits.
    entrypoint: [sh, -c]
    command:
      - test -e lab.yaml || sepp lab init . --visited 10.9.0.2 --home 10.9.0.3 --stand-ins 10.9.0.4
    depends_on: {}
    network_mode: none
    healthcheck: {disable: true}

  visited:
    <<: *sepp
    command: [run, --config, visited.yaml]
    healthcheck:
      test: [CMD, sepp, status, --config, visited.yaml, --ready]
    networks:
      lab: {ipv4_address: 10.9.0.2}
    # SBI and the admin API. Neither has TLS, so they stay on the host's loopback.
    ports: ["127.0.0.1:7700:7700", "127.0.0.1:7702:7702"]

  home:
    <<: *sepp
    command: [run, --config, home.yaml]
    healthcheck:
      test: [CMD, sepp, status, --config, home.yaml, --ready]
    networks:
      lab: {ipv4_address: 10.9.0.3}
    ports: ["127.0.0.1:7704:7704", "127.0.0.1:7706:7706"]

  stand-ins:
    <<: *sepp
    command: [lab, up, ., --stand-ins-only]
    healthcheck: {disable: true}
    networks:
      lab: {ipv4_address: 10.9.0.4}
    # The observer.
    ports: ["127.0.0.1:7709:7709"]

networks:
  lab:
    ipam:
      config:
        - subnet: 10.9.0.0/24

volumes:
  lab:
