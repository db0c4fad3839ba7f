project('sepp', 'c',
  version: '0.1.0',
  meson_version: '>=0.61',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=release', 'b_lto=true', 'b_pie=true'])

fs = import('fs')
cc = meson.get_compiler('c')

add_project_arguments('-D_GNU_SOURCE', '-DSEPP_VERSION="@0@"'.format(meson.project_version()), language: 'c')
add_project_arguments(cc.get_supported_arguments(
  '-Wshadow=local', '-Wformat=2', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla', '-Wundef',
  '-Wimplicit-fallthrough', '-Wno-missing-field-initializers', '-fstack-protector-strong', '-fno-plt',
  '-ffile-prefix-map=@0@/='.format(meson.project_source_root())), language: 'c')
add_project_link_arguments(cc.get_supported_link_arguments('-Wl,-z,relro', '-Wl,-z,now'), language: 'c')

public_includes = include_directories('include')

subdir('policy')
subdir('proxy')
subdir('deploy/package')
if get_option('tests').allowed()
  subdir('tests')
endif
