unit_tests += files('test_store.c', 'test_sample.c')
