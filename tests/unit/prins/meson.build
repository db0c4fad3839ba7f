unit_tests += files('test_prins_keys.c', 'test_prins_flatten.c', 'test_prins_rebuild.c', 'test_prins_shortcut.c', 'test_prins_properties.c',
  'test_prins_patch.c', 'test_prins_modification.c', 'test_library.c')

# The example sees only what users do: the public headers and the shared library.
test('example_protect', executable('example_protect', '../../../docs/examples/protect.c',
  include_directories: public_includes,
  link_with: library_shared))
