# A server loads this, so it is built without the sanitizers.
add_library(factor_plugin MODULE odbc/factor_plugin.c)
set_target_properties(factor_plugin PROPERTIES
  PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/odbc)
target_compile_options(factor_plugin PRIVATE -fno-sanitize=all)
target_link_options(factor_plugin PRIVATE -fno-sanitize=all)
add_dependencies(odbc_mysql8_test factor_plugin)

foreach(name logins mysql8 pam password_proof)
  add_dependencies(odbc_${name}_test turnout_command)
endforeach()

pkg_check_modules(PAM_WRAPPER QUIET pam_wrapper)
if(PAM_WRAPPER_FOUND)
  pkg_get_variable(pam_wrapper_modules pam_wrapper modules)
  target_compile_definitions(odbc_pam_test PRIVATE PAM_WRAPPER_MODULES="${pam_wrapper_modules}")
endif()

set_tests_properties(odbc/impostor_test odbc/tls_resumption_test PROPERTIES LABELS once)
