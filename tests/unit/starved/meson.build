# The linker hands the library's own calls to the test; those of the libraries under it are left alone.
test('test_starved', executable('test_starved', 'test_starved.c',
    include_directories: '..',
    dependencies: [library_dependency, cmocka],
    link_args: '-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc'),
  timeout: 600)
