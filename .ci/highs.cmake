# HiGHS builds several times faster in a few large units and without optimisation, which the tests do not need.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 32)
set(CMAKE_CXX_FLAGS_RELEASE "-O0 -DNDEBUG" CACHE STRING "")

# This file opens a namespace whose names clash with those of others.
set(loner "${CMAKE_SOURCE_DIR}/highs/HighsExternalApi.cpp")
if(EXISTS "${loner}")
    cmake_language(DEFER CALL set_source_files_properties "${loner}" DIRECTORY highs PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()
