unit_tests += files(
  'test_address.c',
  'test_http_client.c',
  'test_http_messages.c',
  'test_http_server.c',
  'test_http_tls.c',
  'test_loop.c',
  'test_resolver.c',
)
