# CC=clang meson setup build-fuzz -Dfuzzers=true -Db_sanitize=address,undefined -Db_lundef=false \
#   -Dc_args=-fsanitize=fuzzer-no-link
foreach name : ['envelope', 'unprotect', 'round_trip']
  fuzzer = executable('fuzz_' + name, 'fuzz_' + name + '.c',
    include_directories: '../unit/prins',
    dependencies: library_dependency,
    link_args: '-fsanitize=fuzzer')

  # libFuzzer writes what it learns into the first folder, so that must not be the one with the seeds.
  corpus = meson.current_build_dir() / name + '_corpus'
  run_command('mkdir', '-p', corpus, check: true)
  test('fuzz_' + name, fuzzer,
    args: ['-seed=1', '-runs=20000', '-dict=' + meson.current_source_dir() / 'prins.dict', corpus,
           meson.current_source_dir() / 'seeds' / name],
    suite: 'fuzz',
    timeout: 600)
endforeach
