add_library(campaign_parts STATIC checker.c client.c faults.c round.c stage.c workload.c)
target_link_libraries(campaign_parts PUBLIC test_support)
add_dependencies(campaign_parts turnout)

add_executable(turnout_campaign main.c)
set_target_properties(turnout_campaign PROPERTIES
  OUTPUT_NAME turnout-campaign RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(turnout_campaign PRIVATE campaign_parts)

if(TURNOUT_SANITIZE)
  add_test(NAME campaign/faults COMMAND turnout_campaign --seconds 6 --only replication)
else()
  add_test(NAME campaign/faults COMMAND turnout_campaign --seconds 60)
endif()
set_tests_properties(campaign/faults PROPERTIES
  LABELS "campaign;once" TIMEOUT 600 COST 100 SKIP_RETURN_CODE 77)

if(TURNOUT_SANITIZE)
  return()
endif()

add_test(NAME campaign/tls COMMAND turnout_campaign --seconds 10 --only replication --tls)
set_tests_properties(campaign/tls PROPERTIES LABELS campaign TIMEOUT 600 SKIP_RETURN_CODE 77)

# A mutant is the driver's own objects, with calls to one function led to mutants.c instead.
turnout_add_test(campaign checker_test.c)
target_link_libraries(campaign_checker_test PRIVATE campaign_parts)
set_tests_properties(campaign/checker_test PROPERTIES LABELS "campaign;once")
foreach(function verdict_of transaction_sever transcript_matches health_await_position call_check)
  set(mutant mutant_${function})
  add_library(${mutant} MODULE mutants.c)
  set_target_properties(${mutant} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_link_libraries(${mutant} PRIVATE turnout_api)
  target_link_options(${mutant} PRIVATE LINKER:--wrap=${function} LINKER:-Bsymbolic
    LINKER:-z,nodelete LINKER:--version-script=${PROJECT_SOURCE_DIR}/driver/api/exports.map)
  add_dependencies(campaign_checker_test ${mutant})
endforeach()
