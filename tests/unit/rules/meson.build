unit_tests += files(
  'test_needles.c', 'test_policy_builtin.c', 'test_policy_parse.c', 'test_policy_precedence.c', 'test_policy_properties.c',
  'test_policy_secrets.c', 'test_policy_selectors.c')
