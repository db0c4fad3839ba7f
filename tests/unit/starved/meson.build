# This takes the place of the library's arena, so that each allocation reaches malloc in every kind of build.
# test_starved is slow enough without it. It is a copy because clang-tidy 14 no longer knows va_start in a
# file's second compile command.
own_arena = configure_file(input: '../../../policy/base/arena.c', output: 'arena.c', copy: true)

# The linker hands the library's own calls to the test; those of the libraries under it are left alone.
foreach name, sources : {'test_starved': [], 'test_starved_grants': own_arena, 'test_starved_tools': own_arena}
  test(name, executable(name, name + '.c', 'starve.c', sources,
      c_args: '-DARENA_BLOCK_PER_ALLOCATION',
      include_directories: ['..', '../tools'],
      dependencies: [library_dependency, cmocka],
      link_args: '-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc'),
    timeout: 600)
endforeach
