# Everything below api/ is one archive, so that unit tests and tools link only the parts they use.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(FILTER core_sources EXCLUDE REGEX "^api/|^platform/.*/")
file(GLOB system_sources CONFIGURE_DEPENDS platform/linux/*.c)
# A function here that ends in the C library's then costs what the linker's own stub would.
set_source_files_properties(${system_sources} PROPERTIES COMPILE_OPTIONS -fno-plt)
add_library(turnout_core STATIC ${core_sources} ${system_sources})
set_target_properties(turnout_core PROPERTIES C_VISIBILITY_PRESET hidden)
target_include_directories(turnout_core PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_compile_options(turnout_core PRIVATE -Wconversion -Wshadow -Wmissing-prototypes)
# Otherwise where the linker happens to put the fetch loops changes their cost by up to a fifth.
target_compile_options(turnout_core PRIVATE -falign-functions=64)
target_compile_definitions(turnout_core PUBLIC
  TURNOUT_VERSION="${PROJECT_VERSION}"
  TURNOUT_VERSION_MAJOR=${PROJECT_VERSION_MAJOR}
  TURNOUT_VERSION_MINOR=${PROJECT_VERSION_MINOR}
  TURNOUT_VERSION_PATCH=${PROJECT_VERSION_PATCH})
target_link_libraries(turnout_core PUBLIC
  OpenSSL::SSL ZLIB::ZLIB PkgConfig::ZSTD Threads::Threads PkgConfig::ODBCINST resolv m
  ${CMAKE_DL_LIBS})
if(SODIUM_FOUND)
  target_compile_definitions(turnout_core PUBLIC TURNOUT_HAVE_SODIUM)
  target_link_libraries(turnout_core PUBLIC PkgConfig::SODIUM)
endif()

add_subdirectory(api)
