unit_tests += files('test_aka.c', 'test_binding.c', 'test_capability.c')
