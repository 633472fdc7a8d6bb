foreach(name uart frames faults scorer accuracy)
    tap485_suite(sim-${name} SOURCES ${name}_test.c LIBRARIES tap485_scoring)
endforeach()

if(TAP485_PROGRAMS)
    tap485_script(sim-command-line command_line.sh)
    tap485_script(sim-pty pty.sh)
    tap485_script(sim-samples samples.sh)
endif()
