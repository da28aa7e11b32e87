# A server loads this, so it is built without the sanitizers.
add_library(factor_plugin MODULE link/factor_plugin.c)
set_target_properties(factor_plugin PROPERTIES
  PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/link)
target_compile_options(factor_plugin PRIVATE -fno-sanitize=all)
target_link_options(factor_plugin PRIVATE -fno-sanitize=all)
add_dependencies(link_mysql8_test factor_plugin)

foreach(name logins mysql8 pam password_proof)
  add_dependencies(link_${name}_test turnout_command)
endforeach()

pkg_check_modules(PAM_WRAPPER QUIET pam_wrapper)
if(PAM_WRAPPER_FOUND)
  pkg_get_variable(pam_wrapper_modules pam_wrapper modules)
  target_compile_definitions(link_pam_test PRIVATE PAM_WRAPPER_MODULES="${pam_wrapper_modules}")
endif()

set_tests_properties(link/impostor_test link/tls_resumption_test PROPERTIES LABELS "link;once")
