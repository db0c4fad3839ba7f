unit_tests += files('test_audit.c', 'test_generate.c', 'test_recording.c')
