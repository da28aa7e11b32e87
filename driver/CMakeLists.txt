# Everything below api/ is one archive, so that unit tests and tools link only the parts they use.
file(GLOB core_sources CONFIGURE_DEPENDS
     base/*.c config/*.c sql/*.c wire/*.c link/*.c cluster/*.c convert/*.c odbc/*.c odbc/*/*.c)
add_library(turnout_core STATIC ${core_sources})
set_target_properties(turnout_core PROPERTIES C_VISIBILITY_PRESET hidden)
target_include_directories(turnout_core PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_compile_options(turnout_core PRIVATE -Wconversion -Wshadow -Wmissing-prototypes)
target_compile_definitions(turnout_core PUBLIC
  TURNOUT_VERSION="${PROJECT_VERSION}"
  TURNOUT_VERSION_MAJOR=${PROJECT_VERSION_MAJOR}
  TURNOUT_VERSION_MINOR=${PROJECT_VERSION_MINOR}
  TURNOUT_VERSION_PATCH=${PROJECT_VERSION_PATCH})
target_link_libraries(turnout_core PUBLIC
  OpenSSL::SSL ZLIB::ZLIB PkgConfig::ZSTD Threads::Threads PkgConfig::ODBCINST resolv m)
if(SODIUM_FOUND)
  target_compile_definitions(turnout_core PUBLIC TURNOUT_HAVE_SODIUM)
  target_link_libraries(turnout_core PUBLIC PkgConfig::SODIUM)
endif()

add_subdirectory(api)
