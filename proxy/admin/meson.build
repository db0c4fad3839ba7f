program_sources += files('admin.c', 'server.c', 'tokens.c', 'call.c', 'routes.c', 'stored.c', 'sample.c',
  'routes_process.c', 'routes_policies.c', 'routes_revisions.c', 'routes_peers.c', 'routes_explain.c')
