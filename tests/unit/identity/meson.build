unit_tests += files('test_conceal.c', 'test_identifier.c')
