# Profile-guided optimisation: an instrumented copy of the library carries sample exchanges, and the compiler lays
# the real one out by what it counted. It needs no network, clock or package.
training = get_option('training').require(
  cc.get_id() == 'gcc' and not meson.is_cross_build() and get_option('optimization') == '3' and
  get_option('b_sanitize') == 'none' and get_option('b_pgo') == 'off' and not get_option('b_coverage'),
  error_message: 'it needs a native release build with gcc, without sanitizers, b_pgo or b_coverage')
trainer_sources = [files('trainer.c'), custom_target('exchanges.inc', input: 'exchanges.yaml', output: 'exchanges.inc',
  command: [embed, 'exchanges_text', '@INPUT@'], capture: true)]
training_arguments = []
training_result = []

if training.allowed()
  # By default a function's id depends on the path of its object file, which differs between the two copies.
  same_ids = '--param=profile-func-internal-id=1'
  instrumented = static_library('sepp-instrumented', library_sources,
    c_args: ['-fprofile-generate', same_ids],
    include_directories: library_includes,
    dependencies: library_dependencies,
    gnu_symbol_visibility: 'hidden',
    override_options: ['b_lto=false'],
    pic: true)
  trainer = executable('trainer', trainer_sources,
    link_whole: instrumented,
    link_args: '-fprofile-generate',
    include_directories: library_includes,
    dependencies: library_dependencies,
    override_options: ['b_lto=false'])

  # Nothing includes this header, but the library's files are compiled only after it is made.
  training_result = custom_target('trained.h', output: 'trained.h', capture: true,
    command: [find_program('train.sh'), trainer, meson.current_build_dir() / 'libsepp-instrumented.a.p',
              meson.current_build_dir() / '..' / 'libsepp-core.a.p'])
  training_arguments = ['-fprofile-use', '-fprofile-partial-training', same_ids]
endif
