# libsepp: everything that decides. It sees neither proxy/'s headers nor its libraries, and the shared
# library is linked with no undefined symbols, so a dependency on proxy/ fails the build.
library_dependencies = [
  dependency('libcrypto', version: '>=3.0'),
  dependency('libpcre2-8'),
  dependency('libcjson'),
  dependency('yaml-0.1'),
  dependency('zlib'),
]
library_includes = [public_includes, include_directories('.')]
library_sources = []
embed = find_program('embed.sh')

foreach folder : ['base', 'text', 'json', 'document', 'message', 'jose', 'rules', 'prins', 'identity',
                  'exchange', 'rewrite', 'screen', 'generate', 'audit', 'grant', 'aka', 'device', 'api']
  subdir(folder)
endforeach

subdir('training')

library_core = static_library('sepp-core', library_sources, training_result,
  c_args: training_arguments,
  include_directories: library_includes,
  dependencies: library_dependencies,
  gnu_symbol_visibility: 'hidden',
  pic: true)

library_shared = shared_library('sepp',
  link_whole: library_core,
  dependencies: library_dependencies,
  version: meson.project_version(),
  install: true)

library_dependency = declare_dependency(
  link_with: library_core,
  include_directories: library_includes,
  dependencies: library_dependencies)
