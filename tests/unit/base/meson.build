unit_tests += files('test_arena.c', 'test_containers.c', 'test_slice.c')
