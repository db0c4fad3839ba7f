# The sepp program: everything that does I/O.
program_dependencies = [
  library_dependency,
  dependency('libssl'),
  dependency('libnghttp2'),
  dependency('libevent', version: '>=2.1'),
  dependency('libevent_openssl'),
  dependency('sqlite3'),
  dependency('libpq'),
  dependency('threads'),
]
program_sources = []
# A folder that defines `const command command_NAME` adds NAME here.
commands = []

foreach folder : ['cli', 'observe', 'net', 'http', 'runtime', 'config', 'n32', 'relay', 'screening', 'telescope', 'store', 'catalog',
                  'nrf', 'console', 'admin', 'tools', 'id', 'registry', 'lab', 'probe']
  subdir(folder)
endforeach

command_list = ''
foreach name : commands
  command_list += ' X(@0@)'.format(name)
endforeach
configure_file(output: 'commands.h', configuration: {'COMMANDS(X)': command_list})

program_core = static_library('sepp-program', program_sources, dependencies: program_dependencies)
program_dependency = declare_dependency(
  link_with: program_core,
  include_directories: include_directories('.'),
  dependencies: program_dependencies)

sepp = executable('sepp', 'main.c', dependencies: program_dependency, install: true)
