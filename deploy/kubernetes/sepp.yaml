# The configuration of every replica. POD_NAME is sepp-0, sepp-1 and so on; the files come from the secret sepp-files.

# An N32 context lives in one process, so each replica is a SEPP of its own to the partners.
fqdn: ${POD_NAME}.5gc.mnc070.mcc999.3gppnetwork.org
plmns: [999-70]
state_dir: /var/lib/sepp
store: ${STORE}
# With no CPU limit, the default would be all the cores of the node.
workers: 2

sbi:
  listen: 0.0.0.0:7777

n32:
  listen: 0.0.0.0:7443
  cert: ${POD_NAME}.crt
  key: ${POD_NAME}.key

# The network policy opens this port to monitoring alone. Send tokens through `kubectl port-forward`.
admin:
  listen: 0.0.0.0:9090
  allow_cleartext: true
  token_file: admin.token

log:
  format: json

peers:
  - name: home
    fqdn: sepp.5gc.mnc001.mcc001.3gppnetwork.org
    plmns: [001-01]
    ca: home-ca.crt
    n32c: https://sepp.5gc.mnc001.mcc001.3gppnetwork.org:7443
