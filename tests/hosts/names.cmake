# Linked ahead of the C library, nss_wrapper answers every name lookup of the program from a file.
find_library(NSS_WRAPPER NAMES libnss_wrapper.so)
if(NSS_WRAPPER)
  target_link_libraries(hosts_names_test PRIVATE -Wl,--no-as-needed ${NSS_WRAPPER})
endif()
set_target_properties(hosts_names_test PROPERTIES ENABLE_EXPORTS ON)
