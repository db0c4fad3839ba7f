# run.sh builds and runs these.
foreach name : ['envelope', 'unprotect', 'round_trip', 'text', 'document', 'credentials', 'request', 'control', 'tools',
                'grants']
  executable('fuzz_' + name, 'fuzz_' + name + '.c',
    include_directories: '../unit/prins',
    dependencies: program_dependency,
    link_args: '-fsanitize=fuzzer')
endforeach
