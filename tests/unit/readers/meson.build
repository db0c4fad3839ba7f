unit_tests += files('test_content.c', 'test_encoding.c', 'test_json.c', 'test_jws.c', 'test_message.c',
                    'test_policy_export.c', 'test_policy_import.c', 'test_uri.c', 'test_vector.c')
