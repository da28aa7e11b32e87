# The test counts the driver's calls to OpenSSL's hash.
set_target_properties(cluster_resume_test PROPERTIES ENABLE_EXPORTS ON)
