program_sources += files(
  'admin.c', 'certificates.c', 'check.c', 'config.c', 'environment.c', 'fingerprint.c', 'general.c',
  'instances.c', 'limits.c', 'log.c', 'n32.c', 'names.c', 'peer_prins.c', 'peers.c', 'sbi.c', 'values.c',
  'workers.c')
commands += 'check'
