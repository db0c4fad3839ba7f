# run.sh builds and runs these.
foreach name : ['envelope', 'unprotect', 'round_trip', 'text', 'document', 'credentials', 'request', 'control', 'tools',
                'grants']
  executable('fuzz_' + name, 'fuzz_' + name + '.c',
    dependencies: program_dependency,
    link_args: '-fsanitize=fuzzer')
endforeach
