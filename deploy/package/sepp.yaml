# A SEPP with one roaming partner. Paths start at this file's folder.
# After an edit: sepp check -c sepp.yaml, then reload. The manual's configuration.md lists every key.

# 999-70 and 001-01 are test networks: put in your own PLMN and your partner's.
fqdn: sepp.5gc.mnc070.mcc999.3gppnetwork.org
plmns: [999-70]
state_dir: /var/lib/sepp

# Our own NFs, or their SCP, connect here. Give it an address in the core network, never one that partners can reach.
sbi:
  listen: 127.0.0.1:7777

# Partners and carriers connect here, with mutual TLS. The certificate must have `fqdn` as a DNS name.
n32:
  listen: 0.0.0.0:7443
  cert: sepp.crt
  key: sepp.key

# Health, metrics, peers and policies. The token is made at the first start, as admin.token in `state_dir`.
admin:
  listen: 127.0.0.1:9090

peers:
  - name: home
    fqdn: sepp.5gc.mnc001.mcc001.3gppnetwork.org
    plmns: [001-01]
    ca: home-ca.crt
    n32c: https://sepp.5gc.mnc001.mcc001.3gppnetwork.org:7443
