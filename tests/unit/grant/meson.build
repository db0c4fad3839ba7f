unit_tests += files('test_grant.c')
