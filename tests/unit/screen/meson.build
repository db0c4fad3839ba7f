unit_tests += files('test_screen.c', 'test_rewrite.c')
