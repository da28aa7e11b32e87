# The test counts the driver's calls to OpenSSL's hash.
set_target_properties(recovery_resume_test PROPERTIES ENABLE_EXPORTS ON)
