cmocka = dependency('cmocka', required: get_option('tests'))
if cmocka.found()
  unit_tests = []
  foreach folder : ['base', 'readers', 'config', 'rules', 'prins', 'identity', 'grant', 'aka', 'screen', 'starved',
                    'store', 'tools', 'proxy']
    subdir('unit' / folder)
  endforeach
  foreach source : unit_tests
    name = fs.stem(source)
    test(name, executable(name, source, include_directories: 'unit', dependencies: [program_dependency, cmocka],
                          build_by_default: get_option('tests').enabled()),
      workdir: meson.project_source_root(),
      timeout: 300)
  endforeach
  test('training_exchanges_cross', executable('training_exchanges_cross', trainer_sources,
    dependencies: library_dependency, build_by_default: get_option('tests').enabled()))
endif

if get_option('fuzzers')
  subdir('fuzz')
endif
