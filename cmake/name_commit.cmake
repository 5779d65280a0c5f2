# SPDX-License-Identifier: GPL-3.0-or-later
# Run at each build, it writes to OUTPUT the commit that the sources are of. In an archive, git has
# put that in commit.txt. A folder with no .git is not asked, as it may lie in another repository.
get_filename_component(root ${CMAKE_CURRENT_LIST_DIR} DIRECTORY)
file(STRINGS ${CMAKE_CURRENT_LIST_DIR}/commit.txt commit)
if(EXISTS ${root}/.git)
    execute_process(COMMAND git describe --always --dirty --abbrev=40 --exclude=*
                    WORKING_DIRECTORY ${root} OUTPUT_VARIABLE commit
                    OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(NOT commit MATCHES "^[0-9a-f]+(-dirty)?$")
    set(commit unknown)
endif()
# It is left alone unless it changes, since another process may be reading it.
file(CONFIGURE OUTPUT ${OUTPUT} CONTENT "${commit}\n")
