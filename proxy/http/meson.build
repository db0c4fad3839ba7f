program_sources += files(
  'transport.c', 'connection.c', 'session.c', 'transfer.c', 'fields.c', 'literals.c',
  'server.c', 'server_connection.c', 'server_stream.c', 'server_response.c',
  'client.c', 'client_pool.c', 'client_dial.c', 'client_connection.c', 'client_stream.c', 'client_call.c')

# Distributions backport this to old version numbers.
if not cc.has_function('nghttp2_option_set_max_continuations', dependencies: dependency('libnghttp2'))
  error('libnghttp2 lacks the fix for CVE-2024-28182 (CONTINUATION flood): update it')
endif
