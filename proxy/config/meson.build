program_sources += files(
  'admin.c', 'certificates.c', 'check.c', 'config.c', 'environment.c', 'fingerprint.c', 'general.c',
  'instances.c', 'limits.c', 'log.c', 'n32.c', 'names.c', 'nrf.c', 'peer_prins.c', 'peers.c', 'routes.c', 'sbi.c',
  'screening.c', 'secrets.c', 'values.c', 'workers.c')
commands += 'check'
