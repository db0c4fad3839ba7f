program_sources += files(
  'admin.c', 'call.c', 'routes.c', 'sample.c', 'server.c', 'stored.c', 'tokens.c',
  'routes_console.c', 'routes_descriptions.c', 'routes_explain.c', 'routes_peers.c', 'routes_policies.c', 'routes_process.c',
  'routes_operations.c', 'routes_revisions.c')
program_sources += custom_target('openapi.inc', input: 'openapi.yaml', output: 'openapi.inc',
  command: [embed, 'openapi_text', '@INPUT@'], capture: true)

program_sources += files('status_command.c', 'client.c', 'peer_table.c')
commands += 'status'
